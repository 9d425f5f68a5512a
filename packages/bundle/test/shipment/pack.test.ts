import { chmodSync, readdirSync, readFileSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { buildProgram } from '../../src/program/build.js';
import { packProgram } from '../../src/shipment/pack.js';
import { install, makeRuntime, makeTree, pack, serve } from '../fixture.js';

test('a second run fetches only what changed, even if size and time are the same', async () => {
  const root = makeTree({
    'main.ts': "import 'a'; import 'b';",
    'node_modules/a/index.js': '1',
    'node_modules/b/index.js': '1',
    'large.bin': Buffer.alloc(3_000_000, 'abcdefg'),
  });
  const [runtimeDir, cacheDir] = [makeRuntime(), makeTree()];
  const run = async () => {
    const shipment = await pack(root, 'main.ts', ['large.bin'], runtimeDir);
    const fetched: string[] = [];
    const { cwd } = await install(shipment, cacheDir, serve(shipment, fetched));
    expect(readFileSync(join(cwd, 'large.bin')).equals(readFileSync(join(root, 'large.bin')))).toBe(true);
    return fetched.sort();
  };
  // The two packages are equal, and so one part.
  expect(await run()).toHaveLength(7);
  expect(await run()).toEqual([]);

  const file = join(root, 'node_modules/b/index.js');
  const { atime, mtime } = statSync(file);
  writeFileSync(file, '2');
  utimesSync(file, atime, mtime);
  expect(await run()).toEqual(['manifest', 'the modes and times of packages', 'the package b']);

  utimesSync(join(root, 'large.bin'), 1, 1);
  expect(await run()).toEqual(['manifest', 'the modes and times of files']);

  writeFileSync(join(root, 'main.ts'), "import 'b'; import 'a';");
  expect(await run()).toEqual(['manifest', 'the program main.ts']);
});

test('small files travel in groups, and a new one disturbs only its own', async () => {
  const names = Array.from({ length: 1500 }, (_, index) => `data/${index}.txt`);
  const root = makeTree({ 'main.ts': '', ...Object.fromEntries(names.map((name) => [name, name])) });
  const runtimeDir = makeRuntime();
  const before = (await pack(root, 'main.ts', ['data'], runtimeDir)).parts.map((part) => part.digest);
  writeFileSync(join(root, 'data/00.txt'), '');
  const after = await pack(root, 'main.ts', ['data'], runtimeDir);
  expect(before.length).toBeGreaterThan(4);
  expect(before.length).toBeLessThan(20);
  expect(after.parts.filter((part) => !before.includes(part.digest)).map((part) => part.label)).toEqual([
    expect.stringContaining('the file data/0.txt and'),
    'the modes and times of files',
  ]);
  const { cwd } = await install(after);
  expect(names.map((name) => readFileSync(join(cwd, name), 'utf8'))).toEqual(names);
});

test('the tree mirrors the common ancestor, keeps executable bits, and has only the scripts of the runtime', async () => {
  const root = makeTree({ 'app/main.ts': "import 'taskvisor';", 'work/unused': '', 'bin/tool': '', 'bin/plain': '' });
  chmodSync(join(root, 'bin/tool'), 0o755);
  const program = await buildProgram({ entry: join(root, 'app/main.ts'), runtimeDir: makeRuntime() });
  const installed = await install(await packProgram(program, { files: ['../bin'], cwd: join(root, 'work') }));
  expect(relative(installed.root, installed.cwd)).toBe('files/work');
  expect(relative(installed.cwd, installed.entry)).toBe('../app/main.ts');
  expect(readdirSync(installed.cwd)).toEqual([]);
  expect(statSync(join(installed.cwd, '../bin/tool')).mode & 0o100).toBe(0o100);
  expect(statSync(join(installed.cwd, '../bin/plain')).mode & 0o100).toBe(0);
  const runtime = readdirSync(installed.runtimeDir, { recursive: true }).sort();
  expect(runtime).toEqual(['dist', 'dist/index.cjs', 'dist/index.mjs', 'dist/loader.cjs', 'package.json']);
});

test('a program over 1 GiB is refused, naming its largest parts', async () => {
  const root = makeTree({ 'main.ts': '', 'a.bin': '', 'b.bin': '' });
  truncateSync(join(root, 'a.bin'), 500 * 1024 ** 2);
  truncateSync(join(root, 'b.bin'), 600 * 1024 ** 2);
  await expect(pack(root, 'main.ts', ['*.bin'])).rejects.toMatchObject({
    code: 'PROGRAM_TOO_LARGE',
    message: expect.stringMatching(/limit is 1 GiB.*\n {2}the file b.bin: 600 MiB\n {2}the file a.bin: 500 MiB/),
  });
});

test.each(['new', 'longer'])('a file that becomes %j after packing is named', async (text) => {
  const root = makeTree({ 'main.ts': '', 'data.txt': 'old' });
  const shipment = await pack(root, 'main.ts', ['data.txt']);
  writeFileSync(join(root, 'data.txt'), text);
  await expect(install(shipment)).rejects.toThrow('data.txt changed while it was being shipped');
});

test('a package from elsewhere is shipped as if it were installed in the project', async () => {
  const root = makeTree({ 'main.js': '' });
  const extraPackages = [{ folder: makeTree({ 'index.js': 'foreign' }), at: join(root, 'node_modules/@a/b') }];
  const program = await buildProgram({ entry: join(root, 'main.js'), runtimeDir: makeRuntime() });
  const { cwd } = await install(
    await (await packProgram(program, { files: [], cwd: root })).withPackages(extraPackages),
  );
  expect(readFileSync(join(cwd, 'node_modules/@a/b/index.js'), 'utf8')).toBe('foreign');
});

test('a file that is named through a link to the working directory is found there', async () => {
  const root = makeTree({ 'real/main.js': '', 'real/data/a.txt': 'a', tmp: { link: 'real' } });
  const program = await buildProgram({ entry: join(root, 'tmp/main.js'), runtimeDir: makeRuntime() });
  const { cwd } = await install(
    await packProgram(program, { files: [join(root, 'tmp/data')], cwd: join(root, 'real') }),
  );
  expect(readFileSync(join(cwd, 'data/a.txt'), 'utf8')).toBe('a');
});
