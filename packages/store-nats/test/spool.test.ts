import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { toBatches } from '../src/queues/batch.js';
import { Outbox } from '../src/queues/outbox.js';
import { Spool } from '../src/queues/spool.js';

const SAMPLE = readFileSync(new URL('samples/outbox-1.spool', import.meta.url));

function folderWith(...files) {
  const folder = mkdtempSync(join(tmpdir(), 'visor-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [at, data] of files.entries()) writeFileSync(join(folder, `900000000000000${at}-00.spool`), data);
  return folder;
}

test('a stored sample is forwarded, a damaged file is set aside, and a newer one is left as it is', async () => {
  const newer = Buffer.from(SAMPLE.toString('latin1').replace('"version":1', '"version":2'), 'latin1');
  const folder = folderWith(SAMPLE.subarray(0, -1), '', SAMPLE, newer, SAMPLE);
  const sent: unknown[] = [];
  const outbox = new Outbox(folder, async (queue, { id, items }) => void sent.push([queue, id, items.join()]));
  await expect.poll(() => existsSync(join(folder, '9000000000000002-00.spool')), { timeout: 30_000 }).toBe(false);
  await outbox.close();
  expect(sent).toEqual([
    ['mail', null, 'one,two'],
    ['mail', 'third', 'three'],
  ]);
  expect(readdirSync(folder).map((name) => name.split('.').at(-1))).toEqual(['damaged', 'damaged', 'spool', 'spool']);
  const spool = new Spool(folder);
  await expect(spool.read(spool.files()[0])).rejects.toThrow(/03-00.spool has version 2, .* reads version 1/);
});

test('a spool has a bound, and new files come last even if the clock was set back', async () => {
  const spool = new Spool(folderWith(SAMPLE), 2 ** 20);
  const write = () => spool.write('big', toBatches('big', [{ bytes: Buffer.alloc(600_000) }]));
  await write();
  await expect(write()).rejects.toMatchObject({ code: 'OUTBOX_FULL' });
  expect(await Promise.all(spool.files().map(spool.read))).toMatchObject([{ queue: 'mail' }, { queue: 'big' }]);
  await spool.remove(spool.files()[1]);
  await write();
});
