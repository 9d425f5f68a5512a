import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openAsClass } from 'lmdb';
import { expect, onTestFinished, test, vi } from 'vitest';
import { aroundCommits, mapUsage, openRoot } from '../src/lmdb-internals.js';

const MIB = 2 ** 20;

test('lmdb opens with a reader, commits only through the guard, and tells how full its map is', async () => {
  const path = mkdtempSync(join(tmpdir(), 'visor-lmdb-'));
  const options = { path, noSubdir: false, encoding: 'binary', mapSize: 16 * MIB, overlappingSync: false };
  const Root = openAsClass({ ...options, eventTurnBatching: false, batchStartThreshold: Number.POSITIVE_INFINITY });
  const beginRead = vi.spyOn(Root.prototype, 'ensureReadTxn');
  const db = openRoot(Root, options);
  onTestFinished(async () => {
    await db.close();
    rmSync(path, { recursive: true });
  });
  expect(beginRead).toHaveBeenCalledTimes(2);

  const steps = [];
  aroundCommits(db, (start) => {
    steps.push('guarded');
    start(() => steps.push('ended'));
  });
  await Promise.all([db.put('a', Buffer.alloc(MIB)), db.put('b', Buffer.alloc(MIB))]);
  await vi.waitFor(() => expect(steps).toEqual(['guarded', 'ended']));
  const { mappedBytes, usedBytes } = mapUsage(db)();
  expect([mappedBytes / MIB, Math.floor(usedBytes / MIB)]).toEqual([16, 2]);
});
