import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { buildProgram, packProgram } from '@taskvisor/bundle';
import { openClusterJob } from '@taskvisor/cluster';
import { KeyExchange, openControlPlane, parseToken } from '@taskvisor/control';
import { startJobHost } from '@taskvisor/visor';
import { encode, encodePreamble, Link, readAnswer } from '@taskvisor/wire';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { grantJob, signLaunch } from '../../../control/src/launch/launch-command.js';
import { type DevCluster, startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { ROOT, temporaryFolder, until } from './rig.js';

const SHORT_SILENCE_MS = 4000;

let cluster: DevCluster;
beforeAll(async () => {
  cluster = await startDevCluster({ nodes: 1, cpus: 1 });
});
afterAll(() => cluster.stop());

async function pack(source = '', cwd = temporaryFolder()) {
  writeFileSync(join(cwd, 'program.mjs'), source);
  return packProgram(await buildProgram({ entry: join(cwd, 'program.mjs'), runtimeDir: ROOT }), { files: [], cwd });
}

async function open(shipment, silenceMs = 15_000) {
  const options = { env: {}, silenceMs, runtimeDir: ROOT };
  const access = { cluster: cluster.token, program: 'program.mjs', shipment: Promise.resolve(shipment) };
  const { launcher } = await openClusterJob({ access, ...options });
  onTestFinished(() => launcher.close());
  return launcher;
}

/** Launches an agent and has it load the program. What it prints is never dealt with. */
function launch(launcher, id, node = 'node-1') {
  const agent = { isLinked: false, printedBytes: 0, exit: undefined };
  agent.handle = launcher.launch(id, node, {
    linked(transport) {
      agent.isLinked = true;
      const hello = { id, node: { name: node }, args: [], logLevel: 'info' };
      new Link(transport, { message() {}, closed() {} }).post(0, ['hello'], encode(hello));
    },
    printed(_, chunk) {
      agent.printedBytes += chunk.length;
    },
    ended(exit) {
      agent.exit = exit;
    },
  });
  return agent;
}

/** A job host in this process, which announces itself with `claims` in place of the truth. */
async function addHost({ claims = {}, maxAgents = 8, hasRelay = true, folder = temporaryFolder() } = {}) {
  const token = parseToken(cluster.token);
  const plane = await openControlPlane(token);
  if (!hasRelay) plane.serveRelay = () => {};
  const instance = randomBytes(4).toString('hex');
  const node = { name: `host-${instance}`, region: 'here', labels: {}, cpus: 1, memoryMb: 512 };
  const lines = [];
  const log = (line) => lines.push(line);
  const options = { plane, token, node, instance, bind: '127.0.0.1', port: 0, folder, maxAgents, log };
  const host = await startJobHost(options);
  onTestFinished(() => host.close().then(plane.close));
  const { port, exchangeKey, protocol } = host;
  const member = {
    node,
    instance,
    host: '127.0.0.1',
    port,
    exchangeKey,
    protocol,
    version: '0.0.0',
    status: host.status(),
    ...claims,
  };
  plane.serve(member, (payload) => host.handleCommand(payload));
  await plane.announce(member);
  return { name: node.name, host, options, lines, token };
}

test('a second job uploads only the part that changed', async () => {
  const folder = temporaryFolder();
  const uploaded = async (source) => {
    const shipment = await pack(source, folder);
    const read = [];
    const parts = shipment.parts.map((part) => ({ ...part, read: () => read.push(part.digest) && part.read() }));
    const agent = launch(await open({ ...shipment, parts }), 1);
    await until(() => agent.isLinked);
    return read.length;
  };
  await uploaded('export const edition = 1;');
  expect(await uploaded('export const edition = 1;')).toBe(0);
  expect(await uploaded('export const edition = 2;')).toBe(1);
});

test('a master that is busy 150, 40, 10 or 0 ms after a launch still gets its agent', async () => {
  const shipment = await pack();
  const pausesMs = [110, 30, 10, 0];
  const launchers = await Promise.all(pausesMs.map(() => open(shipment, SHORT_SILENCE_MS)));
  const agents = [];
  for (const [index, pauseMs] of pausesMs.entries()) {
    agents.push(launch(launchers[index], 1));
    if (pauseMs > 0) await sleep(pauseMs);
  }
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3 * SHORT_SILENCE_MS);
  await until(() => agents.every((agent) => agent.isLinked || agent.exit));
  expect(agents.map((agent) => agent.exit)).toEqual(Array(4).fill(undefined));
});

test('output that is not dealt with stops its agent alone, which can still be asked and killed', async () => {
  const launcher = await open(await pack("for (;;) console.log('x'.repeat(999));"));
  const flooding = launch(launcher, 1);
  await until(() => flooding.printedBytes >= 256 * 1024);
  const other = launch(launcher, 2);
  await until(() => other.printedBytes >= 256 * 1024);
  const taken = await new Promise((resolve) => flooding.handle.takeBack({ slot: 1, use: 1 }, resolve));
  expect(taken).toEqual({ started: 0, elsewhere: false });
  expect(flooding.printedBytes).toBeLessThan(512 * 1024);
  flooding.handle.kill();
  expect(await until(() => flooding.exit)).toEqual({ kind: 'killed' });
});

test('an agent ends though a child outside its process group holds its pipes', async () => {
  const folder = temporaryFolder();
  // The child lives for as long as the test's folder does.
  const args = ['-c', 'while [ -d "$0" ]; do sleep 0.1; done', folder];
  const source = `
    import { spawn } from 'node:child_process';
    spawn('sh', ${JSON.stringify(args)}, { detached: true, stdio: 'inherit' });
    console.log('bye');
    process.exit(4);`;
  const agent = launch(await open(await pack(source, folder)), 1);
  expect(await until(() => agent.exit)).toMatchObject({ kind: 'died', error: { code: 'AGENT_DIED' } });
  expect(agent.printedBytes).toBe(4);
});

test('a visor of another protocol version is refused, naming both', async () => {
  const { name } = await addHost({ claims: { protocol: 7 } });
  const agent = launch(await open(await pack()), 1, name);
  const { kind, error } = await until(() => agent.exit);
  expect([kind, error.message]).toEqual(['refused', expect.stringMatching(/version 7, .* version 1/)]);
});

test('a node that neither its port nor the relay reaches says which address and port to open', async () => {
  const { port } = cluster.nodes[0];
  const { name } = await addHost({ claims: { port }, hasRelay: false });
  const agent = launch(await open(await pack(), SHORT_SILENCE_MS), 1, name);
  const { kind, error } = await until(() => agent.exit);
  expect([kind, error.message]).toEqual(['refused', expect.stringContaining(`Open TCP port ${port} on 127.0.0.1`)]);
});

test("a launch past the node's cap is refused, whichever job holds the room, and a kill makes room", async () => {
  const { name } = await addHost({ maxAgents: 1 });
  const shipment = await pack();
  const [first, second] = [await open(shipment), await open(shipment)];
  const holder = launch(first, 1, name);
  await until(() => holder.isLinked);
  const late = launch(second, 1, name);
  expect(await until(() => late.exit)).toMatchObject({ kind: 'refused', error: { code: 'TOO_MANY_AGENTS' } });
  holder.handle.kill();
  const replacement = launch(first, 2, name);
  await until(() => replacement.isLinked || replacement.exit);
  expect(replacement.exit).toBeUndefined();
});

test('the port refuses garbage, a wrong key and a replay; and a launch with no pulse expires', async () => {
  const { name, host, options, lines, token } = await addHost();
  const credential = grantJob(token.operatorKey, 'a'.repeat(64));
  const exchange = new KeyExchange();
  const request = { node: name, instance: options.instance, epoch: 0, silenceMs: 100, exchangeKey: exchange.publicKey };
  await host.handleCommand(signLaunch(credential, request));
  const knock = (bytes) => {
    const socket = connect(host.port, '127.0.0.1').on('error', () => {});
    socket.write(bytes);
    return readAnswer(socket)
      .then(
        () => 'welcome',
        (error) => error.code,
      )
      .finally(() => socket.destroy());
  };
  const preamble = { job: credential.job, instance: options.instance, to: 'control', from: 0, serial: 1 };
  const genuine = encodePreamble(preamble, exchange.controlKey(host.exchangeKey, credential.job));

  expect(await knock('GET / HTTP/1.1\r\n\r\n')).toBe('CONNECTION_CLOSED');
  expect(await knock(encodePreamble(preamble, randomBytes(32)))).toBe('WRONG_KEY');
  expect(await knock(encodePreamble({ ...preamble, instance: 'other' }, randomBytes(32)))).toBe('WRONG_NODE');
  expect(await knock(genuine)).toBe('welcome');
  expect(await knock(genuine)).toBe('REPLAYED');
  await until(() => lines.some((line) => line.includes('its master never called')));
  expect(await knock(genuine)).toBe('UNKNOWN_JOB');
});

test('a visor clears the job folders of its last run, and names a port that is in use', async () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'work', 'jobs', 'left-over'), { recursive: true });
  const { host, options } = await addHost({ folder });
  expect(readdirSync(join(folder, 'work', 'jobs'))).toEqual([]);
  await expect(startJobHost({ ...options, port: host.port })).rejects.toMatchObject({ code: 'PORT_IN_USE' });
});
