import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildProgram } from '../../src/program/build.js';
import { localSource } from '../../src/program/program.js';
import { makeRuntime, makeTree, runBothWays, runNode, type Tree } from '../fixture.js';

const json = JSON.stringify;

async function expectOutput(tree: Tree, entry: string, output: string, files: string[] = []) {
  expect(await runBothWays(tree, entry, files)).toMatchObject({ local: output, shipped: output });
}

describe('a program runs the same locally and shipped', () => {
  test.each(['module', 'commonjs'])('TypeScript with an enum, paths and JSON, in a %s package', (type) =>
    expectOutput(
      {
        'package.json': json({ type }),
        'tsconfig.json': json({ compilerOptions: { paths: { '@lib/*': ['./lib/*'] } } }),
        'lib/colour.ts': 'export enum Colour { Red, Green }',
        'sibling.ts': 'export const two: number = await Promise.resolve(2);',
        'data.json': '{ "three": 3 }',
        'main.ts': `import { Colour } from '@lib/colour.js'; import { two } from './sibling.js';
          import data from './data.json' with { type: 'json' }; console.log(Colour[1], two, data.three);`,
      },
      'main.ts',
      'Green 2 3',
    ),
  );

  test('top-level await and CommonJS exports side by side, in a commonjs package', () =>
    expectOutput(
      {
        'package.json': json({ type: 'commonjs' }),
        'a.ts': 'export = 1;',
        'b.js': 'module.exports = 2;',
        'main.ts': "console.log(await require('./a'), require('./b'), require.main === module);",
      },
      'main.ts',
      '1 2 true',
    ));

  test('a built-in module that esbuild does not know', () =>
    expectOutput({ 'main.cjs': "console.log(typeof require('inspector/promises').Session);" }, 'main.cjs', 'function'));

  test('a lone file with a shebang and no extension', () =>
    expectOutput(
      { tool: "#!/usr/bin/env node\nimport { defined } from 'taskvisor'; console.log(defined, import.meta.main);" },
      'tool',
      '[] true',
    ));

  test.each([
    ['main.cjs', "const other = require('./other.cjs'); console.log(require.main === module, other.isMain);"],
    ['main.ts', "import { isMain } from './other.cjs'; export {}; console.log(require.main === module, isMain);"],
  ])('only the entry %s is the main module', (entry, text) =>
    expectOutput({ [entry]: text, 'other.cjs': 'exports.isMain = require.main === module;' }, entry, 'true false'),
  );

  test('the entry finds itself in process.argv', () =>
    expectOutput(
      {
        'main.mjs': `import fs from 'node:fs'; await 0; // like require.main === module
          console.log(fs.realpathSync(process.argv[1]) === import.meta.filename);`,
      },
      'main.mjs',
      'true',
    ));

  test('names that clash between modules are kept', () =>
    expectOutput(
      {
        'a.ts': 'export class Oops {} export function work() {}',
        'main.ts': `import * as a from './a.js'; class Oops {} function work() {}
          console.log(a.Oops.name, Oops.name, a.work.name, work.name);`,
      },
      'main.ts',
      'Oops Oops work work',
    ));

  test('a module imported for its effects stays, whatever sideEffects says', () =>
    expectOutput(
      {
        'package.json': json({ sideEffects: false }),
        'tasks.ts': 'console.log(1);',
        'main.ts': "import './tasks.js';",
      },
      'main.ts',
      '1',
    ));

  test('each module and the working directory lead to declared files', () =>
    expectOutput(
      {
        'top.txt': 'top',
        'src/a/a.txt': 'a',
        'src/a/a.mjs': `import fs from 'node:fs'; import { dirname } from 'node:path';
          const __dirname = dirname(import.meta.filename);
          export default fs.readFileSync(new URL('a.txt', import.meta.url)) + fs.readFileSync(__dirname + '/a.txt');`,
        'src/b/b.cjs': `module.exports = require('fs').readFileSync(__dirname + '/../a/a.txt') + require('path').basename(__filename);`,
        'src/main.ts': `import fs from 'node:fs'; import a from './a/a.mjs'; import b from './b/b.cjs';
          console.log(a, b, fs.readFileSync('top.txt') + '', fs.readFileSync(import.meta.dirname + '/a/a.txt') + '');`,
      },
      'src/main.ts',
      'aa ab.cjs top a',
      ['**/*.txt'],
    ));

  test("a stack names the user's file and line on the master", async () => {
    const { local, shipped, root } = await runBothWays(
      {
        'lib/fail.ts': 'interface A {\n  a: 1;\n}\nexport function fail() {\n  return new Error(import.meta.url);\n}',
        'main.ts': "#!/usr/bin/env node\nimport { fail } from './lib/fail.js';\n\nconsole.log(fail().stack);",
      },
      'main.ts',
    );
    for (const stack of [local, shipped]) {
      expect(stack).toContain(`${root}/lib/fail.ts:5:10`);
      expect(stack).toContain(`${root}/main.ts:4:13`);
    }
  });

  test('CommonJS and ES packages, with their dependencies and their own files', () =>
    expectOutput(
      {
        'node_modules/old/package.json': json({
          main: 'main.js',
          module: 'wrong.js',
          dependencies: { dep: '2' },
          optionalDependencies: { absent: '1' },
        }),
        'node_modules/old/wrong.js': 'export const hidden = "wrong";',
        'node_modules/old/word.txt': 'own',
        'node_modules/old/main.js': `module.exports['hid' + 'den'] = require('fs').readFileSync(__dirname + '/word.txt') + require('dep');`,
        'node_modules/old/node_modules/dep/index.js': 'module.exports = 2;',
        'node_modules/dep/index.js': 'module.exports = 1;',
        'node_modules/@new/esm/package.json': json({
          type: 'module',
          exports: { '.': { import: './a.js' }, './b': './b.js' },
          peerDependencies: { dep: '1' },
        }),
        'node_modules/@new/esm/a.js': "import dep from 'dep'; export default await dep;",
        'node_modules/@new/esm/b.js': 'export const b = "b";',
        'main.ts': `import { hidden } from 'old'; import one from '@new/esm';
          console.log(hidden, one, (await import('@new/esm/b')).b, (await import('old')).hidden);`,
      },
      'main.ts',
      'own2 1 b own2',
    ));

  test("modules and packages run in the order of their imports, and an ES package's bindings stay live", () =>
    expectOutput(
      {
        'node_modules/old/index.js': "order.push('old');",
        'node_modules/new/package.json': json({ main: 'index.mjs' }),
        'node_modules/new/index.mjs': "order.push('new'); export let n = await 0; export const bump = () => n++;",
        'first.ts': "globalThis.order = ['first'];",
        'last.ts': "order.push('last'); export * from 'new';",
        'main.ts': `import './first.js'; import 'old'; import { n } from 'new'; import { bump } from './last.js';
          import * as all from 'new'; bump(); console.log(order.join(), n, all.n);`,
      },
      'main.ts',
      'first,old,new,last 1 1',
    ));

  test('a module that imports an ES package can be required, or imported late', () =>
    expectOutput(
      {
        'node_modules/new/package.json': json({ main: 'index.mjs' }),
        'node_modules/new/index.mjs': 'export const n = 1; export default 2;',
        'a.ts': "import two, { n } from 'new'; export const sum = n + two;",
        'b.ts': "export { n } from 'new';",
        'main.cjs': "import('./b.js').then((b) => console.log(require('./a').sum, b.n));",
      },
      'main.cjs',
      '3 1',
    ));

  test('the links of pnpm, with a cycle and a linked workspace package', () =>
    expectOutput(
      {
        'node_modules/.pnpm/a@1/node_modules/a/package.json': json({ dependencies: { b: '1' } }),
        'node_modules/.pnpm/a@1/node_modules/a/index.js': "exports.a = 'a'; exports.b = require('b');",
        'node_modules/.pnpm/a@1/node_modules/b': { link: '../../b@1/node_modules/b' },
        'node_modules/.pnpm/b@1/node_modules/b/package.json': json({ dependencies: { a: '1' } }),
        'node_modules/.pnpm/b@1/node_modules/b/index.js': "module.exports = require('a').a + 'b';",
        'node_modules/.pnpm/b@1/node_modules/a': { link: '../../a@1/node_modules/a' },
        'lib/package.json': json({ exports: './index.ts' }),
        'lib/index.ts': "export { b } from 'a';",
        'lib/node_modules/a': { link: '../../node_modules/.pnpm/a@1/node_modules/a' },
        'app/node_modules/lib': { link: '../../lib' },
        'app/main.ts': "import { b } from 'lib'; console.log(b);",
      },
      'app/main.ts',
      'ab',
    ));

  test('a program that is itself installed as a package', () =>
    expectOutput(
      {
        'node_modules/tool/main.ts': "import { n } from '#n'; import dep from 'dep'; console.log(n, dep);",
        'node_modules/tool/package.json': json({ imports: { '#n': './n.ts' } }),
        'node_modules/tool/n.ts': 'export const n: number = 1;',
        'node_modules/dep/index.js': 'module.exports = 2;',
      },
      'node_modules/tool/main.ts',
      '1 2',
    ));

  test('every way to taskvisor leads to the one given runtime', () =>
    expectOutput(
      {
        'node_modules/taskvisor/index.js': 'throw new Error("another copy");',
        'node_modules/old/package.json': json({ dependencies: { taskvisor: '1' } }),
        'node_modules/old/index.js': "require('taskvisor').defined.push('old');",
        'node_modules/new/package.json': json({ main: 'index.mjs', peerDependencies: { taskvisor: '1' } }),
        'node_modules/new/index.mjs': "import { defined } from 'taskvisor'; defined.push('new');",
        'own.cjs': "require('taskvisor').defined.push('own');",
        'main.ts': `import 'new'; import 'old'; import './own.cjs'; import { defined } from 'taskvisor';
          import { name } from 'taskvisor/package.json'; console.log(name, defined.join());`,
      },
      'main.ts',
      'taskvisor new,old,own',
      ['node_modules'],
    ));

  test('what createRequire and require.resolve reach by a literal name', () =>
    expectOutput(
      {
        'node_modules/a/index.js': 'module.exports = "a";',
        'node_modules/b/index.js': 'module.exports = "b";',
        'node_modules/c/index.js': 'module.exports = "c";',
        'src/old.cjs': "module.exports = require('./n.json') + require('c');",
        'src/n.json': '1',
        'src/page.html': 'page',
        'src/find.cjs': "module.exports = require('fs').readFileSync(require.resolve('./page.html'), 'utf8');",
        'src/main.mjs': `import { createRequire } from 'node:module'; import page from './find.cjs';
          const require = createRequire(import.meta.url);
          console.log(createRequire(import.meta.url)('a'), require('b'), require('./old.cjs'), page);`,
      },
      'src/main.mjs',
      'a b 1c page',
    ));

  test('a package that is tried and missing is left to the program', () =>
    expectOutput(
      { 'main.cjs': "try { require('absent'); } catch (error) { console.log(error.code); }" },
      'main.cjs',
      'MODULE_NOT_FOUND',
    ));

  test('a local addon', () => {
    // The test runner's own bundler brings a real addon for this platform.
    const store = new URL('../../../../node_modules/.pnpm/', import.meta.url).pathname;
    const folder = readdirSync(store).find((name) => /^(@rolldown\+binding|@rollup\+rollup)-(?!.*musl)/.test(name));
    const addon = readdirSync(join(store, folder), { recursive: true }).find((name) => name.endsWith('.node'));
    return expectOutput(
      {
        'build/addon.node': readFileSync(join(store, folder, addon)),
        'main.cjs':
          "console.log(Object.values(require('./build/addon')).some((value) => typeof value === 'function'));",
      },
      'main.cjs',
      'true',
    );
  });
});

describe('a mistake gets one complete message', () => {
  const failure = (tree: Tree, entry = 'main.ts') =>
    buildProgram({ entry: join(makeTree(tree), entry), runtimeDir: makeRuntime() }).catch((error) => error);

  test.each([
    ['absent.ts', 'absent.ts does not exist'],
    ['folder', 'folder is not a file'],
  ])('the entry %s', async (entry, text) => {
    const error = await failure({ 'folder/a.ts': '' }, entry);
    expect(error).toMatchObject({ code: 'PROGRAM_NOT_FOUND', message: expect.stringContaining(text) });
  });

  test.each([
    ['\nconst é = ;', 'main.ts:2:11: Unexpected ";"\n  const é = ;\n            ^'],
    ['f(import.meta.url +);', 'main.ts:1:20: Unexpected ")"\n  f(import.meta.url +);\n'],
    ["import '@some/thing/sub';", 'install it: npm install @some/thing\n'],
    ["import './absent.js';", 'main.ts:1:8: Cannot find "./absent.js". Check the path.'],
    ["import 'taskvisor/absent';", 'main.ts:1:8: taskvisor has no module "taskvisor/absent".'],
    ["import 'closed/inner.js';", 'The path "./inner.js" is not exported by package "closed".'],
  ])('%j', async (source, text) => {
    const error = await failure({ 'main.ts': source, 'node_modules/closed/package.json': json({ exports: './a.js' }) });
    expect(error).toMatchObject({ code: 'PROGRAM_INVALID', message: expect.stringContaining(text) });
  });
});

test('builds at once, good and bad, print nothing and leave no process', async () => {
  const root = makeTree({ 'good.ts': 'if (1 == -0) {}', 'bad.ts': 'const = 1' });
  const output = await runNode(
    `import { subscribe } from 'node:diagnostics_channel';
     const exits = [];
     subscribe('child_process', ({ process }) => exits.push(new Promise((end) => process.on('exit', end))));
     const build = (entry) => bundle.buildProgram({ entry, runtimeDir: ${json(makeRuntime())} });
     const results = await Promise.allSettled(['good.ts', 'bad.ts', 'good.ts'].map(build));
     const limit = setTimeout(() => { throw new Error('esbuild is still running'); }, 30_000);
     await Promise.all(exits);
     clearTimeout(limit);
     console.log(exits.length, results.map((result) => result.reason?.code ?? 'built').join());`,
    { cwd: root },
  );
  expect(output).toBe('1 built,PROGRAM_INVALID,built');
});

test('importSource gives the exports, and has deleted its copies before any of the program runs', async () => {
  const root = makeTree({
    'first.mjs': "import fs from 'node:fs'; export const seen = fs.readdirSync(process.env.TMPDIR);",
    'main.ts': "export { seen } from './first.mjs';",
  });
  const source = localSource(await buildProgram({ entry: join(root, 'main.ts'), runtimeDir: makeRuntime() }));
  const temporary = makeTree();
  const output = await runNode(`console.log((await bundle.importSource(${json(source)})).seen);`, {
    env: { TMPDIR: temporary },
  });
  expect(output).toBe('[]');
  expect(readdirSync(temporary)).toEqual([]);
});
