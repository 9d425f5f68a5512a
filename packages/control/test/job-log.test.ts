import { expect, test } from 'vitest';
import { LogWriter, readLog } from '../src/records/job-log.js';
import { startTestServer } from './test-server.js';

const JOB = '0123456789ab';

async function textOf(entries) {
  let all = '';
  for await (const { stream, text } of entries) all += stream === 'gap' ? '<gap>' : text;
  return all;
}

test('a follower gets every character once, however the output is cut and stored', async () => {
  const { jobs } = await (await startTestServer()).operator();
  const writer = new LogWriter(jobs, JOB);
  const text = 'a😀é\n'.repeat(30_000);
  const bytes = Buffer.from(text);
  let at = 0;
  const follow = async () => {
    writer.add('stdout', bytes.subarray(at, at + 50_003));
    at += 50_003;
    await writer.flush();
    return at < bytes.length;
  };
  expect(await textOf(readLog(jobs, JOB, { follow }))).toBe(text);
  const tail = await textOf(readLog(jobs, JOB, { tail: true }));
  expect([text.endsWith(tail), tail.length > 30_000, tail.length < 70_000]).toEqual([true, true, true]);
});

test('past its backlog a writer drops the oldest, and the reader says so', async () => {
  const { jobs } = await (await startTestServer()).operator();
  const writer = new LogWriter(jobs, JOB, 2);
  writer.add('stdout', 'first');
  await writer.flush();
  writer.add('stderr', `${'x'.repeat(1e6)}last`);
  await writer.flush();
  expect(await textOf(readLog(jobs, JOB, {}))).toMatch(/^first<gap>x{30000,70000}last$/);
});
