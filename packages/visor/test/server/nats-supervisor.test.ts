import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Connection } from '../../../control/src/nats/connection.js';
import { openStoreMonitor } from '../../../control/src/nats/store-monitor.js';
import { startTestServer } from '../../../control/test/test-server.js';
import { startReaper } from '../../src/processes/reaper.js';
import { Disk } from '../../src/server/disk.js';
import { superviseNats } from '../../src/server/nats-supervisor.js';

const LISTEN = "console.error('[INF] Listening for client connections on 127.0.0.1:1');";
const STAY = 'setInterval(() => {}, 1e6);';
const eventually = (check) => vi.waitFor(check, { timeout: 90_000, interval: 25 });

/** Supervises a script in the place of nats-server. */
async function supervise(script, options = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'visor-test-'));
  const program = join(folder, 'nats-server.cjs');
  writeFileSync(program, `#!${process.execPath}\n${script}`, { mode: 0o755 });
  const [reaper, lines] = [startReaper(), []];
  let nats;
  onTestFinished(async () => {
    await nats?.close();
    await reaper.close();
    rmSync(folder, { recursive: true });
  });
  const usual = { disk: new Disk(folder, 1), timeoutMs: 500, probe: async () => {}, prepareStore: async () => {} };
  nats = await superviseNats({ program, folder, reaper, log: (line) => lines.push(line), ...usual, ...options });
  return { ...nats, lines, said: (words) => lines.filter((line) => line.includes(words)) };
}

test('a frozen nats-server is named and replaced, and its store is whole', async () => {
  vi.stubEnv('VISOR_NATS_TIMEOUT_MS', '2000');
  const server = await startTestServer().finally(() => vi.unstubAllEnvs());
  const operator = await server.operator();
  await operator.code.put('digest', [Buffer.alloc(10)]);
  process.kill(server.pid, 'SIGSTOP');

  await eventually(() => expect(server.lines.join('\n')).toMatch(/nats-server is stuck.* 2 s.*\n.*runs again/s));
  expect(() => process.kill(server.pid, 0)).toThrow('ESRCH');
  await eventually(async () => expect(await operator.code.has('digest')).toBe(true));
});

test('a probe stores nothing', async () => {
  const { token } = await startTestServer();
  const [monitor, connection] = await Promise.all([openStoreMonitor(token, () => {}), Connection.open(token)]);
  onTestFinished(() => Promise.all([monitor.close(), connection.close()]));
  const streams = Object.values(connection.subjects).filter((name) => `${name}`.startsWith('visor_'));
  const lastSequences = () =>
    Promise.all(streams.map(async (name) => (await connection.manager.streams.info(name)).state.last_seq));
  const before = await lastSequences();
  await monitor.probe(new AbortController().signal);

  expect(before).toContain(0);
  expect(await lastSequences()).toEqual(before);
});

test('a server that is only slow is given longer, and then left alone', async () => {
  let answers = 0;
  const probe = (signal) => sleep(1500, undefined, { signal }).then(() => answers++, Boolean);
  const nats = await supervise(LISTEN + STAY, { probe });
  await eventually(() => expect(answers).toBeGreaterThanOrEqual(2));

  const waits = nats.said('is stuck').map((line) => /for ([\d.]+) s/.exec(line)[1]);
  // On a loaded machine the second wait can be long enough.
  expect([['0.5'], ['0.5', '1']]).toContainEqual(waits);
});

test('time in which the supervisor itself stood still is not held against the server', async () => {
  let probes = 0;
  async function probe() {
    if (++probes > 1) return;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2000);
    await sleep(1);
  }
  const nats = await supervise(LISTEN + STAY, { probe, timeoutMs: 1000 });
  await eventually(() => expect(probes).toBe(2));
  expect(nats.said('is stuck')).toEqual([]);
});

test('a long recovery is waited for', async () => {
  const recover = "for (const end = Date.now() + 1500; Date.now() < end; ) require('fs').readFileSync(__filename);";
  const nats = await supervise(recover + LISTEN + STAY);
  expect(nats.said('still starting')).not.toEqual([]);
  expect(nats.said('again')).toEqual([]);
});

test.runIf(process.platform === 'linux')('a start that stands still is given up', async () => {
  await expect(supervise("process.kill(process.pid, 'SIGSTOP');")).rejects.toThrow('stood still for 0.5 s');
});

test('a server that turns JetStream off is replaced, but not on words that it quotes', async () => {
  const say = (line) => `console.error(${JSON.stringify(`[1] 2026/01/01 00:00:00.0 ${line}`)});`;
  const failure = '[ERR] JetStream out of File resources, will be DISABLED';
  const quoting = await supervise(LISTEN + say(`[ERR] 127.0.0.1:1 - Publish Violation "${failure}"`) + STAY);
  const failing = await supervise(LISTEN + say(failure) + STAY);

  await eventually(() => expect(failing.said('runs again')).not.toEqual([]));
  expect(failing.said('failed to write its store')).not.toEqual([]);
  expect(quoting.said('Violation')).toHaveLength(1);
  expect(quoting.said('again')).toEqual([]);
});
