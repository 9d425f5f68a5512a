import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { buildProgram } from '../../src/program/build.js';
import { makeRuntime, makeTree, runBothWays, type Tree } from '../fixture.js';

async function expectOutput(tree: Tree, entry: string, output: string) {
  expect(await runBothWays(tree, entry)).toMatchObject({ local: output, shipped: output });
}

async function build(tree: Tree, entry: string) {
  const root = makeTree(tree);
  const program = await buildProgram({ entry: join(root, entry), runtimeDir: makeRuntime() });
  return { ...program, names: program.modules.map((file) => relative(root, file)) };
}

// On Node 20, the first needs no hooks, as it imports no package.
test.each(['./marked', 'marked'])('what only a compiler allows runs, with CommonJS from %s', (marked) =>
  expectOutput(
    {
      [marked === 'marked' ? 'node_modules/marked/index.js' : 'marked/index.js']:
        "exports.__esModule = true; exports.default = 'marked'; exports['hid' + 'den'] = 'hidden';",
      'types.ts': 'export interface Shape {} export type Size = 1; export const real = "real";',
      'middle.ts':
        "export { Shape, real } from './types'; export { Cluster, defined } from 'taskvisor'; export { StatOptions } from 'node:fs';",
      'barrel/index.ts': `import { Size } from '../types'; export { Size }; export { Shape, real } from '../middle'; export * from '${marked.replace('.', '..')}';`,
      'data.json': '{ "n": 1 }',
      'words.txt': 'text',
      'habits.mjs': `import data, { n } from './data.json'; import * as all from '${marked}'; import words from './words.txt';
        export default [data.n + n, all.hidden, words, require('node:path').basename(__filename)].join();`,
      'main.ts': `import marked from '${marked}'; import * as barrel from './barrel'; import { hidden } from './barrel';
        import habits from './habits.mjs';
        console.log(marked, barrel.real, 'Size' in barrel, hidden, habits, import.meta.url.endsWith('/main.ts'));`,
    },
    'main.ts',
    'marked real false hidden 2,hidden,text,habits.mjs true',
  ),
);

test('a module that is imported and required runs once, and its bindings stay live', () =>
  expectOutput(
    {
      'count.ts': `import { dirname } from 'node:path'; const __dirname = dirname(import.meta.filename);
        export let count = 0; export const bump = () => count++; console.log('once');`,
      'plugins/a.ts': "import { bump } from '../count.js'; bump();",
      'old.cjs': 'exports.n = 0; exports.bump = () => { exports.n += 1; };',
      'main.ts': `import { count } from './count.js'; import { n, bump } from './old.cjs';
        require('./plugins/' + 'abc'[0]); bump(); console.log(count, n, require.main === module);`,
    },
    'main.ts',
    'once\n1 1 true',
  ));

test('a byte order mark, an import assertion, and names of CommonJS that are declared or asked for', () =>
  expectOutput(
    {
      'data.json': '1',
      'marked.mjs': "\uFEFF#!/usr/bin/env node\nimport './own';",
      'own.ts': "const __dirname = 'own'; console.log(__dirname);",
      'asserts.mjs': "import data from './data.json' assert { type: 'json' }; console.log(data);",
      'main.js': `import './marked.mjs'; import './asserts.mjs';
        console.log(typeof require !== 'undefined' && require.main === module);`,
    },
    'main.js',
    'own\n1\ntrue',
  ));

test('what shadows another name keeps its own', () =>
  expectOutput(
    {
      'main.ts': `const Box = class Box { static self = () => Box; }; const work = function work() { return work; };
        const Box2 = 2; const step = 1; const inner = () => { const step = () => {}; return { step }; };
        console.log(Box.self().name, work().name, inner().step.name, Box2, step);`,
    },
    'main.ts',
    'Box work step 2 1',
  ));

test('a package sees the real file of its caller', () =>
  expectOutput(
    {
      'node_modules/asks/index.js': `exports.caller = () => {
        Error.prepareStackTrace = (_, sites) => sites[1].getFileName(); return new Error().stack; };`,
      'other.ts': "import { caller } from 'asks'; export const seen = caller() === import.meta.url;",
      'main.ts': "import { seen } from './other.js'; console.log(seen);",
    },
    'main.ts',
    'true',
  ));

test('import.meta.resolve gives the file of a CommonJS package that is imported too', () =>
  expectOutput(
    {
      'node_modules/old/index.js': 'exports.n = 1;',
      'main.ts':
        "import * as old from 'old'; console.log(old.n, import.meta.resolve('old').endsWith('/old/index.js'));",
    },
    'main.ts',
    '1 true',
  ));

test('an ES module that asks whether it has CommonJS names gets the answer of Node', () =>
  expectOutput(
    { 'main.mjs': "import 'taskvisor'; console.log(typeof require, typeof __dirname);" },
    'main.mjs',
    'undefined undefined',
  ));

test('JavaScript that Node can run is left to Node', async () => {
  const { table, entry } = await build(
    {
      'node_modules/old/index.js': "module.exports = require('./inner.js');",
      'node_modules/old/inner.js': 'exports.seen = 1;',
      'a.cjs': "module.exports = require('./b');",
      'b.js': '',
      'data.json': '1',
      'main.mjs': `import { seen } from 'old'; import a from './a.cjs'; import data from './data.json' with { type: 'json' };
        await import(process.argv[2]); import.meta.url;`,
    },
    'main.mjs',
  );
  expect(table.modules[entry].runsAsItIs).toBe(true);
});

const AROUND = {
  'package.json': '{}',
  'far.js': '',
  'src/near.ts': '',
  'src/keys.json': '{}',
  'src/.hidden.js': '',
  'src/near.test.ts': '',
  'src/types.d.ts': '',
  'src/other/package.json': '{}',
  'src/other/index.js': '',
  'src/locales/de.json': '{}',
  'src/locales/de.js': '',
};

test.each([
  ['import(name)', ['src/locales/de.js', 'src/near.ts']],
  ['const names = ["../far.js"]; require(names[0])', ['far.js', 'src/locales/de.js', 'src/near.ts']],
  ['require("./" + name + ".json")', []],
  ['require("./locales/" + name)', ['src/locales/de.js', 'src/locales/de.json']],
  ['import("./locales/" + name)', ['src/locales/de.js']],
  ['require(path.join(__dirname, "locales", name + ".json"))', ['src/locales/de.json']],
  ['import(new URL("locales/" + name, import.meta.url))', ['src/locales/de.js']],
  ['import("node:" + name)', []],
  ['fork(path.join(__dirname, "..", "far.js")); read(__dirname + "/keys.json")', ['far.js']],
])('%s takes along %j', async (code, expected) => {
  const { names } = await build({ ...AROUND, 'src/main.ts': code }, 'src/main.ts');
  expect(names.filter((name) => name !== 'src/main.ts')).toEqual(expected);
});

test("the digest goes by the modules' code, not by their place, layout or types", async () => {
  const digestOf = async (code: string) =>
    (await build({ 'main.ts': "import './a.js';", 'a.ts': code }, 'main.ts')).digest;
  const first = await digestOf('export const a = 1;');
  expect(await digestOf('// A remark.\nexport const a: number =\n  1')).toBe(first);
  expect(await digestOf('export const a = 2;')).not.toBe(first);
});
