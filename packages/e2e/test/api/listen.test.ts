import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, statSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { dial, hangUp, listen, range } from 'taskvisor';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { freePort, temporaryFolder, until, watch } from '../cluster/rig.js';
import { project } from '../modes.js';
import { sized } from '../size.js';
import { PROGRAMS } from './listen-programs.js';

const MIB = 2 ** 20;
const SECRET = 'a secret that only these tests know';
const TCP = { kind: 'TCP', secret: SECRET, addressIn: () => 'tcp://127.0.0.1:0' };
const UNIX = { kind: 'a Unix socket', secret: undefined, addressIn: (folder) => `unix:${join(folder, 'socket')}` };

const times = (count, call) => Promise.all([...range(count)].map((n) => call(n)));

describe.each([TCP, UNIX])('over $kind', (transport) => {
  const { secret } = transport;

  test('calls reach another process, through its around', async () => {
    const shop = await open((await startHost(transport)).address, 'shop', { secret });
    expect(await times(3, () => shop.add(2))).toEqual([2, 4, 6]);
    expect(await shop.echo(new Map([[1n, Buffer.from('a')]]))).toEqual(new Map([[1n, Buffer.from('a')]]));
    await expect(shop.fail()).rejects.toMatchObject({ name: 'RangeError', message: 'no room', code: 'QUOTA' });
    await expect(shop.forbidden()).rejects.toThrow('not for you');
    expect(await shop.state()).toMatchObject({
      total: 6,
      calls: Array(3).fill({ service: 'shop', method: 'add', args: [2] }),
    });
  });

  test('all proxies to an address share one connection, which the last hangUp closes', async () => {
    const relay = await startRelay((await startHost(transport)).address);
    const [clock, ...shops] = await times(10, (n) => open(relay.address, n === 0 ? 'clock' : 'shop', { secret }));
    await Promise.all(shops.map((shop) => shop.add(1)));
    await Promise.all([...shops, ...shops].map((shop) => hangUp(shop)));

    await expect(shops[0].add(1)).rejects.toMatchObject({ code: 'HUNG_UP' });
    expect(await clock.now()).toBe(12);
    expect(relay).toMatchObject({ opened: 1, closed: 0 });
    await hangUp(clock);
    await until(() => relay.closed === 1);
  });

  test('calls are balanced over many addresses, and fail over when they safely can', async () => {
    const hosts = await times(2, () => startHost(transport));
    const [victim, survivor] = hosts.map(({ child }) => child.pid);
    const addresses = hosts.map(({ address }) => address);
    const calls = [];
    const around = (call, next) => {
      calls.push(call);
      return next();
    };
    const safe = await open(addresses, 'shop', { secret, idempotent: ['waitIn'], around });
    const unsafe = await open(addresses, 'shop', { secret });
    for (const shop of [safe, unsafe]) {
      await until(async () => new Set((await times(2, () => shop.state())).map(({ pid }) => pid)).size === 2);
    }

    const repeated = times(2, () => safe.waitIn(victim));
    const lost = times(2, () => unsafe.waitIn(victim).catch(({ code }) => code));
    await hosts[0].until(() => hosts[0].stdout.endsWith('waiting\nwaiting\n'));
    hosts[0].child.kill('SIGKILL');
    expect(await repeated).toEqual([survivor, survivor]);
    expect((await lost).sort()).toEqual([survivor, 'CALL_LOST']);
    expect(calls.filter(({ method }) => method === 'waitIn')).toHaveLength(2);

    const late = await open(addresses, 'shop', { secret });
    await times(10, (n) => (n % 2 ? unsafe : late).add(1));
    expect(await late.state()).toMatchObject({ pid: survivor, total: 10 });
  });

  test('a proxy finds a host that came back at the same address', async () => {
    const port = await freePort();
    const addressIn = (folder) => transport.addressIn(folder).replace(/:0$/, `:${port}`);
    const first = await startHost({ ...transport, addressIn });
    const shop = await open(first.address, 'shop', { secret, idempotent: ['state'] });
    first.child.kill('SIGKILL');
    await first.ended;
    const second = await startHost({ ...transport, addressIn: () => first.address });
    expect(await until(() => shop.state().catch(() => undefined))).toMatchObject({ pid: second.child.pid });
  });

  test('a wrong secret, an unknown service and foreign bytes are refused, and the host goes on', async () => {
    const host = await startHost({ ...transport, secret: SECRET });
    const shop = await open(host.address, 'shop', { secret: SECRET });
    await expect(dial(host.address, 'shop', { secret: `not ${SECRET}` })).rejects.toMatchObject({
      code: 'WRONG_SECRET',
    });
    await expect(dial(host.address, 'shop')).rejects.toMatchObject({ code: 'SECRET_REQUIRED' });
    for (const name of ['shoe', 'constructor', '__proto__']) {
      await expect(dial(host.address, name, { secret: SECRET })).rejects.toMatchObject({ code: 'UNKNOWN_SERVICE' });
    }
    await sendForeignBytes(host.address);

    expect(await shop.add(1)).toBe(1);
    await hangUp(shop);
    expect(await (await open(host.address, 'shop', { secret: SECRET })).add(1)).toBe(2);
    expect(host.stderr).toBe('');
  });

  test('a stream of large values can be left half-way, and the link goes on working', async () => {
    const relay = await startRelay((await startHost(transport)).address);
    const shop = await open(relay.address, 'shop', { secret });
    // Together they carry more than a link's credit, so credit that is never given back would show.
    for (const _ of range(4)) {
      let expected = (await shop.state()).produced;
      const last = expected + 1;
      for await (const block of shop.blocks(8 * MIB)) {
        expect(block.equals(Buffer.alloc(8 * MIB, expected))).toBe(true);
        if (expected++ === last) break;
      }
      await until(async () => (await shop.state()).openStreams === 0);
    }
    expect(await shop.echo(Buffer.alloc(8 * MIB))).toHaveLength(8 * MIB);
    expect(relay).toMatchObject({ opened: 1, closed: 0 });
  });

  test('hundreds of connections at once are all served, and leave nothing behind', async () => {
    const count = sized(200, 1000);
    const host = await startHost(transport);
    const shop = await open(host.address, 'shop', { secret });
    const before = await shop.usage();
    // Each relay has an address of its own, and so a connection of its own.
    const folder = temporaryFolder();
    const relays = await times(count, (n) => startRelay(host.address, { path: join(folder, `${n}`) }));
    const crowd = await open(
      relays.map(({ address }) => address),
      'shop',
      { secret, timeout: 120_000 },
    );
    await until(async () => (await shop.usage()).descriptors === before.descriptors + count);
    await until(async () => {
      for (const relay of relays) relay.sentBytes = 0;
      expect(await times(count, (n) => crowd.echo(n))).toEqual([...range(count)]);
      return relays.every(({ sentBytes }) => sentBytes > 0);
    });
    expect(relays.filter(({ opened, closed }) => opened !== 1 || closed !== 0)).toEqual([]);

    await hangUp(crowd);
    // A socket's memory is freed a little after its descriptor.
    await vi.waitFor(async () => expectNoGrowth(before, await shop.usage()), { timeout: 30_000 });
    expect(host.stderr).toBe('');
  });
});

test('a call can time out, and close cuts off one that never ends and lets the process exit', async () => {
  const host = await startHost(UNIX);
  const hasty = await open(host.address, 'shop', { timeout: 3000 });
  await expect(hasty.waitIn(host.child.pid)).rejects.toMatchObject({ code: 'TIMEOUT' });
  const waiting = (await open(host.address, 'shop')).waitIn(host.child.pid).catch((error) => error);
  await host.until(() => host.stdout.endsWith('waiting\nwaiting\n'));

  host.child.kill('SIGTERM');
  expect(await waiting).toMatchObject({ code: 'CALL_LOST' });
  expect(await host.ended).toBe(0);
  await expect(dial(host.address, 'shop')).rejects.toMatchObject({ code: 'SERVICE_UNAVAILABLE' });
});

test('a host that is frozen is avoided once a call has timed out, and used again when it wakes', async () => {
  const [frozen, healthy] = await times(2, () => startHost(UNIX));
  const shop = await open([frozen.address, healthy.address], 'shop', { timeout: 1000 });
  const burst = async () => new Set(await times(20, () => shop.waitIn(0).catch(({ code }) => code)));
  await until(async () => (await burst()).size === 2);
  frozen.child.kill('SIGSTOP');
  await until(async () => (await burst()).has('TIMEOUT'));
  expect(await burst()).toEqual(new Set([healthy.child.pid]));
  frozen.child.kill('SIGCONT');
  await until(async () => (await burst()).has(frozen.child.pid));
});

test('a connection that stays silent after a timeout is replaced by a new one', async () => {
  let isSilent = false;
  const rewrite = (bytes) => (isSilent && relay.opened === 1 ? Buffer.alloc(0) : bytes);
  const relay = await startRelay((await startHost(UNIX)).address, { rewrite });
  const shop = await open(relay.address, 'shop', { timeout: 5000 });
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  isSilent = true;
  const unheard = shop.add(1).catch(({ code }) => code);
  await until(() => vi.advanceTimersByTime(5000) && relay.closed === 1);
  expect([await unheard, await shop.add(2), relay.opened]).toEqual(['TIMEOUT', 2, 2]);
});

test('a million calls on one connection leave nothing behind at either end', async () => {
  const host = await startHost(TCP);
  const { code, stdout, stderr } = await host.files.node(['--expose-gc', 'caller.mjs', host.address], { SECRET });
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const { answered, before, after } = JSON.parse(stdout);
  expect(answered).toBe(1_020_000);
  expectNoGrowth(before.host, after.host);
  expectNoGrowth(before.caller, after.caller);
}, 180_000);

test('the host itself refuses a name that is no method of the service', async () => {
  const host = await startHost(UNIX);
  await sendForeignBytes(host.address);
  // A proxy keeps some of these names to itself, so a relay puts each in the place of a decoy of the same length.
  for (const name of ['constructor', '__proto__', '__defineGetter__', 'toString', 'then', 'total', 'missing']) {
    const decoy = 'x'.repeat(name.length);
    const rewrite = (bytes) => Buffer.from(bytes.toString('latin1').replace(decoy, name), 'latin1');
    const shop = await open((await startRelay(host.address, { rewrite })).address, 'shop');
    await expect(shop[decoy]()).rejects.toMatchObject({
      code: 'UNKNOWN_METHOD',
      message: expect.stringContaining(`"${name}"`),
    });
    expect(await shop.add(0)).toBe(0);
  }
});

test('TCP needs a secret, and shows neither it nor the values', async () => {
  await expect(listen(TCP.addressIn(), { clock: { now() {} } })).rejects.toMatchObject({ code: 'SECRET_REQUIRED' });
  let seen = '';
  const rewrite = (bytes) => {
    seen += bytes.toString('latin1');
    return bytes;
  };
  const relay = await startRelay((await startHost(TCP)).address, { rewrite });
  await (await open(relay.address, 'shop', { secret: SECRET })).echo('for your eyes only');
  expect(seen).not.toBe('');
  expect(seen).not.toMatch(new RegExp(`${SECRET}|your eyes`));
});

test('a Unix socket is private to its user, is not taken from a live host, and goes with close', async () => {
  const path = join(temporaryFolder(), 'socket');
  const services = { clock: { now: () => 12 } };
  const host = await listen(`unix:${path}`, services);
  onTestFinished(() => host.close());
  expect(statSync(path).mode & 0o077).toBe(0);
  await expect(listen(host.address, services)).rejects.toMatchObject({ code: 'ADDRESS_IN_USE' });
  expect(await (await open(host.address, 'clock')).now()).toBe(12);
  await host.close();
  expect(existsSync(path)).toBe(false);
});

async function startHost({ secret, addressIn }) {
  const files = project(PROGRAMS).install();
  const options = { cwd: files.folder, env: { ...process.env, SECRET: secret } };
  const host = watch(spawn(process.execPath, ['--expose-gc', 'host.mjs', addressIn(files.folder)], options));
  onTestFinished(async () => {
    host.child.kill('SIGKILL');
    await host.ended;
  });
  await host.until(() => host.stdout.endsWith('\n'));
  return Object.assign(host, { address: host.stdout.trim(), files });
}

async function open(...args) {
  const proxy = await dial(...args);
  onTestFinished(() => hangUp(proxy));
  return proxy;
}

function socketTo(address) {
  return address.startsWith('unix:') ? connect(address.slice(5)) : connect(Number(new URL(address).port), '127.0.0.1');
}

/** Another address for a host, which counts connections and can change what callers send. */
async function startRelay(address, { path, rewrite = (bytes) => bytes } = {}) {
  const relay = { address: '', opened: 0, closed: 0, sentBytes: 0 };
  const server = createServer((caller) => {
    relay.opened++;
    const host = socketTo(address).on('error', () => caller.destroy());
    host.pipe(caller);
    caller.on('data', (bytes) => {
      relay.sentBytes += bytes.length;
      host.write(rewrite(bytes));
    });
    caller.on('error', () => host.destroy());
    caller.on('close', () => {
      relay.closed++;
      host.destroy();
    });
  });
  onTestFinished(() => void server.close());
  const isUnix = address.startsWith('unix:');
  server.listen(isUnix ? { path: path ?? join(temporaryFolder(), 'relay') } : { host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  relay.address = isUnix ? `unix:${server.address()}` : `tcp://127.0.0.1:${server.address().port}`;
  return relay;
}

/** Resolves once the host has dropped every one of these callers. */
function sendForeignBytes(address) {
  const noise = createHash('shake256', { outputLength: 65_536 }).update('noise').digest();
  const samples = ['GET / HTTP/1.1\r\nHost: localhost\r\n\r\n', Buffer.alloc(4096, 0xff), Buffer.alloc(4096), noise];
  return times(samples.length, (n) => {
    const socket = socketTo(address).resume();
    // A reset is one way to be dropped.
    socket.on('error', () => {}).write(samples[n]);
    return new Promise((resolve) => socket.on('close', resolve));
  });
}

function expectNoGrowth(before, after) {
  expect(after).toMatchObject({ descriptors: before.descriptors, listeners: before.listeners });
  expect(after.bytes - before.bytes).toBeLessThan(3 * MIB);
}
