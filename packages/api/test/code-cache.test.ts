import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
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

test('what a first run has compiled is kept once, beside the bytecode that is shipped', () => {
  const file = cachedBundle();
  const [folder, shipped] = [dirname(file), readFileSync(cacheFileOf(file))];
  const script = join(folder, 'run.cjs');
  writeFileSync(
    script,
    'const cache = require(process.argv[2]); cache.load(process.argv[3]); cache.writeWarmCaches();',
  );
  const run = () => {
    execFileSync(process.execPath, [script, BUILT, file], { env: {} });
    return statSync(cacheFileOf(`${file}-warm`)).mtimeMs;
  };
  expect(run()).toBe(run());
  expect(readFileSync(cacheFileOf(file))).toEqual(shipped);

  writeFileSync(cacheFileOf(`${file}-warm`), 'damaged');
  expect(load(file)).toEqual({ word: 'one', isCached: true });
  run();
  rmSync(cacheFileOf(file));
  expect(load(file)).toEqual({ word: 'one', isCached: true });
});

test('damaged bytecode is passed over', () => {
  const file = cachedBundle();
  writeFileSync(cacheFileOf(file), readFileSync(cacheFileOf(file)).fill(0, 100));
  expect(load(file)).toEqual({ word: 'one', isCached: false });
});
