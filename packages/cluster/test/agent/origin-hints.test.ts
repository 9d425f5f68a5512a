import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { originHint } from '../../src/agent/origin-hints.js';

const MAC = { os: 'darwin', cpu: 'arm64', abi: '115' };
const LINUX = { os: 'linux', cpu: 'x64', libc: 'glibc', abi: '115' };
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'visor hints-')));
afterAll(() => rmSync(folder, { recursive: true }));

const hint = (error, origin) =>
  originHint(error, {
    node: 'n',
    platform: LINUX,
    nodeVersion: '20.9.1',
    origin: { platform: LINUX, nodeVersion: '20.9.1', gaps: [], ...origin },
  });
const errorWith = (message, fields) => Object.assign(new Error(message), fields);

test('an older Node is named only for what a missing feature could cause', () => {
  const lacks = [new TypeError('a.union is not a function'), new SyntaxError("Unexpected identifier 'x'")];
  for (const error of [...lacks, errorWith('node:sqlite', { code: 'ERR_UNKNOWN_BUILTIN_MODULE' })]) {
    expect(hint(error, { nodeVersion: '20.10.0' })).toContain(
      'runs Node.js 20.9.1, and the program was started with 20.10.0',
    );
    for (const nodeVersion of ['20.9.7', '18.20.0']) expect(hint(error, { nodeVersion })).toBeUndefined();
  }
  for (const error of [new Error('out of stock'), new SyntaxError('"x" is not valid JSON')]) {
    expect(hint(error, { nodeVersion: '26.0.0' })).toBeUndefined();
  }
});

test('an addon for another ABI gets both versions, and the package to rebuild', () => {
  const message = "The module '/job/node_modules/@a/b/build/c.node'\nwas compiled using NODE_MODULE_VERSION 137.";
  const origin = { platform: { ...LINUX, abi: '137' }, nodeVersion: '24.1.0' };
  expect(hint(errorWith(message, { code: 'ERR_DLOPEN_FAILED' }), origin)).toMatch(
    /c\.node of @a\/b .* 20\.9\.1 \(ABI 115\).* 24\.1\.0 \(ABI 137\)\. Switch to Node\.js 20, run "npm rebuild @a\/b"/,
  );
});

test("a loader's own words for a missing build count only where the machines differ", () => {
  const error = new Error('No native build was found for platform=linux arch=x64');
  expect(hint(error, { platform: MAC })).toMatch(/linux-x64-glibc .* comes from darwin-arm64 .* like the node/);
  expect(hint(error, {})).toBeUndefined();
});

test('a visor that did not report its platform is named, if the guess was wrong', () => {
  const error = errorWith('Could not load it', { stack: 'at /job/node_modules/pix/index.js' });
  expect(hint(error, { platform: MAC, guessed: ['pix'] })).toContain('Upgrade Taskvisor on n ');
  expect(hint(error, { guessed: ['pix'] })).toBeUndefined();
  expect(hint(error, { platform: MAC, guessed: ['other'] })).toBeUndefined();
});

test('a name that only a Mac would find is spelled out', () => {
  mkdirSync(join(folder, 'Lib'));
  for (const name of ['Lib/tools.js', 'cafe\u0301.txt', 'Shapes.js']) writeFileSync(join(folder, name), '');
  const missing = (name) => errorWith('', { code: 'ENOENT', path: join(folder, name) });
  const imported = `Cannot find module '${join(folder, 'lib/tools.js')}' imported from /a.js`;
  const required = { code: 'MODULE_NOT_FOUND', requireStack: [join(folder, 'a.js')] };
  const fromMac = (error) => hint(error, { platform: MAC });
  expect(fromMac(errorWith(imported, { code: 'ERR_MODULE_NOT_FOUND' }))).toContain('"lib" is spelled "Lib"');
  expect(fromMac(errorWith("Cannot find module './shapes'\nRequire stack:", required))).toContain(
    'is spelled "Shapes.js"',
  );
  expect(fromMac(missing('caf\u00e9.txt'))).toContain('is spelled "cafe\u0301.txt"');
  expect(fromMac(missing('lib/other.js'))).toBeUndefined();
  expect(hint(missing('lib/tools.js'), {})).toBeUndefined();
});
