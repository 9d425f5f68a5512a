import {
  chmodSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { buildProgram } from '../../src/program/build.js';
import { makeRuntime, makeTree, type Tree } from '../fixture.js';

const TREE = {
  'app/main.ts': `import 'taskvisor'; import './a'; import './lib'; import './linked.js';
    try { require('./optional'); } catch {}
    export class Shape { side; }`,
  'app/a.js': 'console.log("one");',
  'app/lib/index.js': 'console.log("lib");',
  'app/linked.js': { link: '../first.js' },
  'app/tsconfig.json': '{ "extends": "../config/base" }',
  'config/base.json': '{}',
  'first.js': 'console.log("first");',
  'second.js': 'console.log("second");',
};
const FIELDS = '{ "compilerOptions": { "useDefineForClassFields": false } }';

/** Builds a program until it is kept, and marks the kept text, so that a build that comes from there can be told. */
async function keep(tree: Tree) {
  const root = makeTree(tree);
  const options = { entry: join(root, 'app/main.ts'), runtimeDir: makeRuntime() };
  const folder = makeTree();
  const build = (builder = '1') => buildProgram({ ...options, cache: { folder, builder } });
  await build();
  const first = await build();
  const files = readdirSync(folder).map((name) => join(folder, name));
  for (const file of files) writeFileSync(file, readFileSync(file, 'utf8').replace('"digest":"', '"digest":"kept '));
  const write = (name: string, text: string) => {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  };
  return { root, first, file: files[0], build, write, fresh: () => buildProgram(options) };
}

test('a program that has not changed is not built again', async () => {
  const { first, build, write } = await keep(TREE);
  write('app/results.csv', '');
  expect(await build()).toEqual({ ...first, digest: `kept ${first.digest}` });
  expect(await build('2')).toEqual(first);
});

test.each([
  ['a file that comes first in resolving', 'app/a.ts', 'console.log("new");'],
  ['a file that hides a folder', 'app/lib.ts', 'console.log("new");'],
  ['another index', 'app/lib/index.ts', 'console.log("new");'],
  ['a main file for a folder', 'app/lib/package.json', '{ "main": "../../second.js" }'],
  ['a module that was missing', 'app/optional.js', 'console.log("new");'],
  ['a changed tsconfig', 'app/tsconfig.json', FIELDS],
  ['a change in what the tsconfig extends', 'config/base.json', FIELDS],
  ['a package.json further up', 'package.json', '{ "type": "commonjs" }'],
])('%s is seen', async (_, name, text) => {
  const { first, build, write, fresh } = await keep(TREE);
  write(name, text);
  const program = await build();
  expect(program).toEqual(await fresh());
  expect(program).not.toEqual(first);
});

test('an edit that keeps size and time is seen, and so is a link that leads elsewhere', async () => {
  const { root, build, write } = await keep(TREE);
  const { atime, mtime } = statSync(join(root, 'app/a.js'));
  write('app/a.js', 'console.log("two");');
  utimesSync(join(root, 'app/a.js'), atime, mtime);
  expect(Object.values((await build()).sources).join()).toContain('"two"');
  rmSync(join(root, 'app/linked.js'));
  symlinkSync('../second.js', join(root, 'app/linked.js'));
  expect(Object.values((await build()).sources).join()).toContain('"second"');
});

const USES = {
  'app/main.ts': `import 'p'; import '@lib/x'; import(\`./plugins/\${process.argv[2]}.js\`); export class Shape { side; }`,
  'app/tsconfig.json': '{ "extends": "p/base.json", "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } }',
  'app/lib/x.js': '',
  'node_modules/p/base.json': '{}',
  'node_modules/p/package.json': '{}',
  'node_modules/p/index.js': '',
  'node_modules/p/other.js': '',
};

test.each([
  ['a nearer copy of a package', 'app/node_modules/p/index.js', ''],
  ['another main file of a package', 'node_modules/p/package.json', '{ "main": "other.js" }'],
  ["a change in a package's tsconfig", 'node_modules/p/base.json', FIELDS],
  ['a file that comes first under an alias', 'app/lib/x.ts', ''],
  ['a new file that a computed import could name', 'app/plugins/new.ts', ''],
])('a program with packages is kept, until there is %s', async (_, name, text) => {
  const { first, build, write, fresh } = await keep(USES);
  expect((await build()).digest).toMatch(/^kept/);
  write(name, text);
  expect(await build()).toEqual(await fresh());
  expect(await build()).not.toEqual(first);
});

test('a kept build that others may write, or that is damaged, is not used', async () => {
  const { first, file, build } = await keep(TREE);
  chmodSync(file, 0o666);
  expect(await build()).toEqual(first);
  writeFileSync(file, '{"key":');
  expect(await build()).toEqual(first);
});
