import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { lockFolder } from '../../src/daemon/folder-lock.js';

test.each([1, 150])('a folder with a name of %i characters has one holder, apart from its siblings', async (length) => {
  const parent = mkdtempSync(join(tmpdir(), 'visor-test-'));
  onTestFinished(() => rmSync(parent, { recursive: true }));
  const folder = join(parent, 'x'.repeat(length));
  const release = await lockFolder(folder, 'taken');
  await expect(lockFolder(folder, 'taken')).rejects.toMatchObject({ code: 'ALREADY_RUNNING' });
  (await lockFolder(`${folder}y`, 'taken'))();
  release();
  (await lockFolder(folder, 'taken'))();
});
