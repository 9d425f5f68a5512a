import { generateKeyPairSync } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { JobReport } from '../../cluster/src/master/job-report.js';
import { Operator } from '../src/compose/operator.js';
import { Connection } from '../src/nats/connection.js';
import { GAP, LogWriter } from '../src/records/job-log.js';
import { endJobRecord, newJobRecord } from '../src/records/job-record.js';
import { decodeLastReport, encodeLastReport, storeLastReport } from '../src/records/last-report.js';
import { signOrder } from '../src/records/orders.js';
import { readKill, storeKill } from '../src/records/stored-kill.js';
import { startTestServer } from './test-server.js';

const JOB = '0123456789ab';
const OTHER_JOB = 'ba9876543210';
const record = newJobRecord({ id: JOB, program: 'count.ts', master: 'laptop', folder: null });

async function startCluster() {
  const server = await startTestServer();
  const plane = await server.operator();
  const operator = new Operator(plane, server.token);
  const connection = await Connection.open(server.token);
  onTestFinished(() => connection.close());
  return {
    server,
    plane,
    operator,
    dropLogs: () => connection.manager.streams.purge(connection.subjects.logStream),
    async logs() {
      const entries = [];
      for await (const entry of operator.logs(JOB)) entries.push(entry);
      return entries;
    },
  };
}

test('a log that NATS has dropped comes back with the next output, and is a gap once the job has ended', async () => {
  const { plane, dropLogs, logs } = await startCluster();
  const writer = new LogWriter(plane.jobs, JOB);
  for (const text of ['first\n', 'second\n']) {
    await dropLogs();
    writer.add('stdout', text);
    await writer.flush();
  }
  await plane.jobs.write({ ...endJobRecord(record, 'done', 0), lastLogPart: writer.lastPart });
  expect((await logs()).map(({ text }) => text)).toEqual(['first\n', 'second\n']);
  await dropLogs();
  expect(await logs()).toEqual([GAP]);
});

test('a last report fits its bound whatever the job printed, and gives the end of the log', async () => {
  const { plane, operator, logs } = await startCluster();
  const report = new JobReport(plane.jobs, record);
  report.print('stdout', `${'\0'.repeat(3e6)}last`);
  for (let count = 0; count < 30; count++) report.noteFailure('box', '\0'.repeat(5000));
  const bytes = encodeLastReport(report.end());
  expect(decodeLastReport(bytes, OTHER_JOB)).toBeUndefined();
  expect(decodeLastReport(bytes.subarray(0, -1), JOB)).toBeUndefined();

  await storeLastReport(plane.jobs, decodeLastReport(bytes, JOB));
  expect(await operator.job(JOB)).toMatchObject({ state: 'done', incomplete: false, failures: { length: 20 } });
  const [first, ...rest] = await logs();
  const text = rest.map((entry) => entry.text).join('');
  // A part holds half as many of the characters that JSON escapes.
  expect([first, text.length > 5e5, text.slice(-5)]).toEqual([GAP, true, '\0last']);
});

test("a stored kill counts only with the operator's signature, and for its own job", async () => {
  const { server, plane, operator } = await startCluster();
  const node = await server.node();
  const store = (key, job) => {
    const order = signOrder(key, { kind: 'kill', job }, { node: '', instance: '', epoch: 0 });
    return storeKill(node.jobs, JOB, order, { wasLost: false });
  };
  await store(generateKeyPairSync('ed25519').privateKey, JOB);
  expect(await readKill(plane, JOB)).toBeUndefined();
  await store(server.token.operatorKey, OTHER_JOB);
  expect(await readKill(plane, JOB)).toBeUndefined();
  await store(server.token.operatorKey, JOB);
  expect(await readKill(node, JOB)).toEqual({ wasLost: false });
  expect(await operator.jobs()).toEqual([]);
});

test('a kill of a lost job is stored and not confirmed, and the job stays lost', async () => {
  const { plane, operator } = await startCluster();
  await plane.jobs.write({ ...record, interim: true });
  expect(await operator.kill(JOB)).toMatchObject({
    state: 'lost',
    confirmed: false,
    message: expect.stringContaining('ends the job if it comes back'),
  });
  expect(await readKill(plane, JOB)).toEqual({ wasLost: true });
});
