import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { linkIndexes, restoreIndexes } from '../../src/server/index-links.js';

test("the last block's index comes back as it last was, after nats-server has unlinked it", () => {
  const folder = mkdtempSync(join(tmpdir(), 'visor-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const blocks = join(folder, 'jetstream', '$G', 'streams', 'caches', 'msgs');
  mkdirSync(blocks, { recursive: true });
  for (const name of ['9.blk', '9.idx', '10.blk', '10.idx']) writeFileSync(join(blocks, name), name);
  linkIndexes(folder);
  writeFileSync(join(blocks, '10.idx'), 'updated');
  rmSync(join(blocks, '10.idx'));
  restoreIndexes(folder);
  expect(readFileSync(join(blocks, '10.idx'), 'utf8')).toBe('updated');
});
