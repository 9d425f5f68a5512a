import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { completeProgram } from '../../src/packages/complete-program.js';
import { refusingPlugAndPlay } from '../../src/packages/plug-and-play.js';
import { buildProgram } from '../../src/program/build.js';
import { makeRuntime, makeTree, type Tree } from '../fixture.js';

const json = JSON.stringify;
const ranges = (...names: string[]) => Object.fromEntries(names.map((name) => [name, '1']));

function installed(name: string, manifest = {}, code = '', at = 'node_modules'): Tree {
  return { [`${at}/${name}/package.json`]: json({ name, ...manifest }), [`${at}/${name}/index.js`]: code };
}

/** A project that declares these packages, and has them. */
function project(...names: string[]): Tree {
  const manifest = { 'package.json': json({ name: 'app', devDependencies: ranges(...names) }) };
  return Object.assign(manifest, ...names.map((name) => installed(name)));
}

async function complete(tree: Tree | string, { entry = 'main.ts', ...options } = {}) {
  const root = typeof tree === 'string' ? tree : makeTree(tree);
  const built = await buildProgram({ entry: join(root, entry), runtimeDir: makeRuntime() });
  const program = await completeProgram(built, { packages: [], files: [], cwd: root, ...options });
  const local = (paths: readonly string[]) => paths.map((path) => relative(root, path));
  return {
    packages: local(program.packages).map((path) => path.replace(/^node_modules\//, '')),
    links: local(program.links.map((link) => link.path)),
    files: local(program.looseFiles).filter((path) => !path.endsWith('package.json')),
    unshipped: program.unshipped,
  };
}

describe('a package that is named in a string', () => {
  const tree = project('pino-pretty', 'pug', '@scope/driver-a', '@scope/driver-b', 'other');

  test.each([
    ["export const target = 'pino-pretty'; // it's here", ['pino-pretty']],
    ['/* a remark */ console.log("pug");', ['pug']],
    ["console.log('pino-pretty/lib/' + process.argv[2]);", ['pino-pretty']],
    [`console.log(\`@scope/driver-$\{process.argv[2]}\`);`, ['@scope/driver-a', '@scope/driver-b']],
    ["// 'pino-pretty'\n/**\n * 'pug'\n */\nconsole.log('a pug');", []],
    ["import type { A } from 'pino-pretty'; export type B = A | import('pug').C;", []],
    ["import manifest from './package.json'; console.log(manifest);", []],
  ])('%s ships %j', async (code, expected) => {
    expect((await complete({ ...tree, 'main.ts': code })).packages).toEqual(expected);
  });

  test('a plain word ships neither a large package nor an undeclared one, unless a load is computed', async () => {
    const more = { ...project('next'), 'node_modules/next/large': Buffer.alloc(16 << 20), ...installed('debug') };
    const words = "const words = ['next', 'debug'];";
    expect(await complete({ ...more, 'main.ts': words })).toMatchObject({ packages: [], unshipped: ['debug', 'next'] });
    expect((await complete({ ...more, 'main.ts': `${words} await import(words[0]);` })).packages).toEqual([
      'debug',
      'next',
    ]);
  });

  test('settings that travel name packages, and data does not', async () => {
    const settings = { '.toolrc': 'plugins:\n  - pino-pretty\n# - other\n', 'data.json': '["pug"]', 'main.ts': '' };
    expect((await complete({ ...tree, ...settings }, { files: ['.toolrc', 'data.json'] })).packages).toEqual([
      'pino-pretty',
    ]);
  });

  test("a plugin's short name counts only beside its host", async () => {
    const plugins = {
      ...project('@tool/core', '@tool/preset-env'),
      ...installed('@tool/preset-env', { peerDependencies: ranges('@tool/core') }),
    };
    const code = "console.log('@tool/env');";
    expect((await complete({ ...plugins, 'main.ts': code })).packages).toEqual([]);
    expect((await complete({ ...plugins, 'main.ts': `import '@tool/core'; ${code}` })).packages).toContain(
      '@tool/preset-env',
    );
  });

  test('under pnpm it brings the link by which a library finds it', async () => {
    const { links } = await complete(
      {
        ...installed('host', {}, '', 'node_modules/.pnpm/host@1/node_modules'),
        ...installed('a-plugin', {}, '', 'node_modules/.pnpm/a-plugin@1/node_modules'),
        'node_modules/.pnpm/node_modules/a-plugin': { link: '../a-plugin@1/node_modules/a-plugin' },
        'app/node_modules/a-plugin': { link: '../../node_modules/.pnpm/a-plugin@1/node_modules/a-plugin' },
        'app/node_modules/host': { link: '../../node_modules/.pnpm/host@1/node_modules/host' },
        'app/main.ts': "import host from 'host'; host('a-plugin');",
      },
      { entry: 'app/main.ts' },
    );
    expect(links).toEqual([
      'app/node_modules/a-plugin',
      'app/node_modules/host',
      'node_modules/.pnpm/node_modules/a-plugin',
    ]);
  });
});

describe('what a package needs and does not depend on', () => {
  test('drivers that are only in peerDependenciesMeta travel if they are installed', async () => {
    const orm = installed('orm', { peerDependenciesMeta: { pg: { optional: true }, absent: { optional: true } } });
    const tree = { ...project('pg', 'other'), ...orm, 'main.ts': "import orm from 'orm'; orm('postgres');" };
    expect(await complete(tree)).toMatchObject({ packages: ['orm', 'pg'], unshipped: ['other'] });
  });

  test('a generated package with a dot for a name travels, as Prisma has one', async () => {
    const client = installed('client', {}, "require('.generated/client/default');");
    const tree = { ...client, 'node_modules/.generated/client/default.js': '', 'main.ts': "import 'client';" };
    expect((await complete(tree)).packages).toEqual(['.generated', 'client']);
  });

  test("a package in Yarn's store travels without the rest of the store", async () => {
    const { packages } = await complete({
      'node_modules/.store/a-npm-1/package/index.js': '',
      'node_modules/.store/b-npm-1/package/index.js': '',
      'node_modules/a': { link: '.store/a-npm-1/package' },
      'main.ts': "import 'a';",
    });
    expect(packages).toEqual(['.store/a-npm-1/package']);
  });

  test('what its code imports travels, but not what its tests and comments do; a new install is read anew', async () => {
    const root = makeTree({
      ...project('hoisted', 'deeper', 'tester', 'example'),
      ...installed('sloppy', {}, "// require('example')\nrequire('./lib');"),
      ...installed('hoisted', {}, "require('deeper/index.js');"),
      'node_modules/sloppy/lib/index.js': "require('hoisted');",
      'node_modules/sloppy/test.js': "require('tester');",
      'main.ts': "import 'sloppy';",
    });
    const options = { cacheFolder: makeTree() };
    expect((await complete(root, options)).packages).toEqual(['deeper', 'hoisted', 'sloppy']);
    writeFileSync(join(root, 'node_modules/sloppy/index.js'), "require('example');");
    expect((await complete(root, options)).packages).toEqual(['deeper', 'hoisted', 'sloppy']);
    writeFileSync(join(root, 'node_modules/sloppy/package.json'), '{ "version": "2.0.0" }');
    expect((await complete(root, options)).packages).toEqual(['example', 'sloppy']);
  });
});

describe('the option "packages"', () => {
  const tree = {
    ...project('pg', 'pool', 'other'),
    ...installed('pg', { dependencies: ranges('pool') }),
    'main.ts': '',
  };

  test('ships a package with its dependencies', async () => {
    expect((await complete(tree, { packages: ['pg', 'taskvisor'] })).packages).toEqual(['pg', 'pool']);
  });

  test.each([
    ['absent', 'npm install absent'],
    ...['', 'pg@8', 'pg,pool', './pg', '@scope', 'node:fs'].map((name) => [name, 'is not the name of a package']),
  ])('refuses "%s"', async (name, text) => {
    const refusal = { code: 'PACKAGE_NOT_FOUND', message: expect.stringContaining(text) };
    await expect(complete(tree, { packages: [name] })).rejects.toMatchObject(refusal);
  });
});

describe('a workspace package', () => {
  const workspace = (manifest: object, files: string[], main = "import 'mail';"): Tree => ({
    'package.json': json({ name: 'root', workspaces: ['mail'] }),
    'node_modules/mail': { link: '../mail' },
    'mail/package.json': json({ name: 'mail', main: 'src/index.js', ...manifest }),
    'mail/src/index.js': "console.log('mail');",
    'mail/account.json': '{ "private_key": "-----BEGIN PRIVATE KEY-----" }',
    ...Object.fromEntries(files.map((file) => [`mail/${file}`, ''])),
    'main.ts': main,
  });
  const shipped = async (tree: Tree | string) => (await complete(tree)).files.map((file) => file.replace('mail/', ''));

  test('brings its assets, and neither secrets nor junk', async () => {
    const kept = ['ca.pem', 'src/logs/view.html', 'views/a.html'];
    const left = [
      '.env',
      'views/.env.local',
      'prod.env',
      '.npmrc',
      'id_rsa',
      'test/a.txt',
      'src/a.test.js',
      'debug.log',
      'node_modules/a/b.js',
    ];
    expect(await shipped(workspace({}, [...kept, ...left]))).toEqual(kept);
  });

  test('leaves what git ignores, unless that is built code', async () => {
    const root = makeTree({
      ...workspace({}, ['dump.sql', 'data/a.csv', 'dist/a.html']),
      '.gitignore': '*.sql\ndata\ndist\n',
    });
    execFileSync('git', ['init', '--quiet', root]);
    expect(await shipped(root)).toEqual(['dist/a.html']);
  });

  test('keeps to its "files" if they hold the code that runs', async () => {
    const files = ['views/a.html', 'views/a.psd', 'views/.env', 'notes.txt'];
    expect(await shipped(workspace({ files: ['./src/', 'views', '*.json', '!*.psd'] }, files))).toEqual([
      'views/a.html',
    ]);
    const fromSources = workspace(
      { main: 'dist/index.js', files: ['dist'] },
      ['views/a.html'],
      "import 'mail/src/index.js';",
    );
    expect(await shipped(fromSources)).toEqual(['views/a.html']);
  });

  test('is known when a path leads into it, and a stranger beside the project is not', async () => {
    const tree = workspace({}, ['a.html'], "import './mail/src/index.js';");
    expect(await shipped(tree)).toEqual(['a.html']);
    expect(await shipped({ ...tree, 'package.json': '{}' })).toEqual([]);
  });
});

test("under Plug'n'Play, only a program that needs a package is refused", async () => {
  const root = makeTree({ '.pnp.cjs': '', 'alone.ts': '', 'needy.ts': "import 'absent';" });
  const build = (name: string) =>
    refusingPlugAndPlay(join(root, name), () => buildProgram({ entry: join(root, name), runtimeDir: makeRuntime() }));
  expect((await build('alone.ts')).packages).toEqual([]);
  await expect(build('needy.ts')).rejects.toMatchObject({ code: 'PLUG_AND_PLAY' });
});
