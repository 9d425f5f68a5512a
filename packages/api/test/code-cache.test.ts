import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { cacheFileOf, load } from '../src/code-cache.js';

const BUILT = fileURLToPath(new URL('../../../dist/code-cache.cjs', import.meta.url));

/** A bundle with its bytecode. Only a module that Node has loaded by itself has an id. */
function cachedBundle(): string {
  const folder = mkdtempSync(join(tmpdir(), 'code-cache-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'bundle.cjs');
  writeFileSync(file, 'module.exports = { word: "one", isCached: module.id === undefined };');
  writeFileSync(join(folder, 'write.cjs'), 'require(process.argv[2]).writeCache(process.argv[3]);');
  execFileSync(process.execPath, [join(folder, 'write.cjs'), BUILT, file], { env: {} });
  return file;
}

test('a bundle loads from its bytecode, but not after an edit of the same length', () => {
  const file = cachedBundle();
  expect(load(file)).toEqual({ word: 'one', isCached: true });
  writeFileSync(file, readFileSync(file, 'utf8').replace('one', 'two'));
  expect(load(file)).toEqual({ word: 'two', isCached: false });
});

test('damaged bytecode is passed over', () => {
  const file = cachedBundle();
  writeFileSync(cacheFileOf(file), readFileSync(cacheFileOf(file)).fill(0, 100));
  expect(load(file)).toEqual({ word: 'one', isCached: false });
});
