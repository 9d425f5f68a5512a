import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { openControlPlane } from '../../control/src/compose/control-plane.js';
import { LogWriter, readLog } from '../../control/src/records/job-log.js';
import { newJobRecord, withFailure } from '../../control/src/records/job-record.js';
import { Relay } from '../../control/src/relay/relay.js';
import { startNatsServers } from '../../testkit/src/nats-servers.js';
import { drain, items, numbers, startStoreRig } from './store-rig.js';

const JOB = '0123456789ab';
const account = (limits) => `
  accounts { own { jetstream { ${limits} }, users: [{ user: me, password: secret }] } }
  no_auth_user: me`;

describe('a NATS with a max_payload of 128K, whose account requires max_bytes', () => {
  let rig: Awaited<ReturnType<typeof startStoreRig>>;
  let plane: Awaited<ReturnType<typeof openControlPlane>>;
  beforeAll(async () => {
    rig = await startStoreRig({ config: `max_payload: 128K ${account('max_bytes_required: true')}` });
    plane = await openControlPlane(rig.token);
  });
  afterAll(async () => {
    await plane.close();
    await rig.stop();
  });

  test('carries code', async () => {
    const code = randomBytes(1e6);
    await plane.code.put('digest', [code]);
    expect(await plane.code.has('digest')).toBe(true);
    expect(code.equals(await buffer(await plane.code.get('digest')))).toBe(true);
  });

  test('carries a log of the characters that take the most room', async () => {
    const text = ['\0', '語', '😀', '\ud800', '\x1b語'].map((piece) => piece.repeat(70_000)).join('');
    const writer = new LogWriter(plane.jobs, JOB);
    writer.add('stdout', text);
    await writer.flush();
    let read = '';
    for await (const entry of readLog(plane.jobs, JOB, {})) read += entry.text;
    expect(read === text).toBe(true);
  });

  test("carries a job's record, with as many of its newest failures as fit", async () => {
    let record = newJobRecord({ id: JOB, program: 'a.ts', master: 'a', folder: null });
    for (const node of numbers(20)) record = withFailure(record, node, '\0'.repeat(1000));
    record.loops = numbers(20).map(() => ({ task: '\0'.repeat(100), done: 0, failed: 0, total: 0 }));
    await plane.jobs.write(record);
    expect(await plane.jobs.read(JOB)).toEqual({ ...record, failures: record.failures.slice(-18) });
  });

  test('relays a link', async () => {
    const sent = randomBytes(5e6);
    const [dialler, visor] = [new Relay(rig.token, 'data'), new Relay(rig.token, 'data')];
    const far = createServer((socket) => socket.end(sent));
    const near = createServer(async (socket) => (await dialler.connect('visor', socket))());
    await Promise.all([far, near].map((server) => once(server.listen(0, '127.0.0.1'), 'listening')));
    onTestFinished(async () => void (await Promise.all([dialler, visor, far, near].map((one) => one.close()))));
    plane.serveRelay('visor', (request) => visor.accept(request, () => connect(far.address().port, '127.0.0.1')));
    await plane.jobs.ids();
    expect(sent.equals(await buffer(connect(near.address().port, '127.0.0.1')))).toBe(true);
  });

  test('carries queues and caches, with values of any size', async () => {
    const { store, queues } = await rig.open();
    const caches = await store.caches();
    const values = [100, 121_000, 123_800, 128_000, 1e6].map((size) => 'x'.repeat(size));
    const sent = [...values, ...numbers(3000).map((text) => text.padEnd(300))];
    await queues.append('sizes', items(...sent));
    expect((await drain(queues, 'sizes')).join() === sent.join()).toBe(true);
    for (const value of values) {
      await caches.write('sizes', 'key', Buffer.from(value), 60_000);
      expect((await caches.read('sizes', 'key'))?.bytes.length).toBe(value.length);
    }
    expect((await caches.snapshot('sizes')).get('key')?.length).toBe(1e6);
  });

  test('names max_payload for a message that is too large', async () => {
    await expect(plane.jobs.writeLog(JOB, 0, Buffer.alloc(200_000))).rejects.toMatchObject({
      code: 'STORE_REFUSED',
      message: expect.stringContaining('max_payload'),
    });
  });

  test.for([
    { config: 'max_payload: 64KB', remedy: 'only 65536 bytes. Raise its max_payload to 128KB' },
    { config: account('disk_max_stream_bytes: 10MB'), remedy: 'Allow the account streams of 64 MiB' },
  ])('a smaller limit is refused with "$remedy"', async ({ config, remedy }) => {
    const nats = await startNatsServers({ config });
    onTestFinished(nats.stop);
    const token = { ...rig.token, servers: [nats.urls.replace('nats://', '')] };
    await expect(openControlPlane(token, { setUp: { codeStoreBytes: 2 ** 26 } })).rejects.toThrow(remedy);
  });
});
