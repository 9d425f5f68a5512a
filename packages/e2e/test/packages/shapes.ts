import { KNEX_WORK, LARGE, PINO_WORK, SMALL } from './libraries.js';
import { NPM_INSTALL, PNPM_INSTALL, type Project, type Row, YARN_1, YARN_4 } from './projects.js';

const json = JSON.stringify;

function workspace(name: string, install: string[], link: string, files = {}): Project {
  const dependencies = { '@shop/mail': link, '@shop/money': link, knex: '3.3.0', pg: '8.23.1', pino: '10.4.0' };
  return {
    name,
    install: [install],
    files: {
      'package.json': json({ name: 'shop', private: true, workspaces: ['app', 'libs/*'] }),
      'app/package.json': json({
        name: 'app',
        version: '1.0.0',
        dependencies: { ...dependencies, ms: '2.1.3', 'pino-pretty': '13.2.0', express: '5.3.0', ejs: '3.1.10' },
      }),
      ...mailPackage({ ms: '2.0.0' }),
      'libs/money/package.json': json({
        name: '@shop/money',
        version: '1.0.0',
        type: 'module',
        exports: './src/index.ts',
      }),
      'libs/money/src/index.ts': `import { readFileSync } from 'node:fs';
        export enum Coin { Cent = 1 }
        export const sign = (): string => readFileSync(import.meta.dirname + '/sign.txt', 'utf8');`,
      'libs/money/src/sign.txt': '€',
      ...files,
    },
  };
}

function mailPackage(dependencies: object) {
  return {
    'libs/mail/package.json': json({ name: '@shop/mail', version: '1.0.0', dependencies }),
    'libs/mail/index.js': `const { readFileSync } = require('node:fs');
      exports.letter = (name) => readFileSync(__dirname + '/templates/' + name + '.txt', 'utf8');
      exports.versionOf = (name) => require(name + '/package.json').version;`,
    'libs/mail/templates/welcome.txt': 'Welcome',
    'libs/mail/.env': 'KEY=secret',
  };
}

const WORKSPACE_WORK = {
  'work.mts': `import { createRequire } from 'node:module';
    import { promisify } from 'node:util';
    import mail from '@shop/mail';
    import { Coin, sign } from '@shop/money';
    import express from 'express';
    import query from './query.mjs';
    import logLine from './log-line.mjs';
    export default async () => {
      const app = express().set('view engine', 'ejs');
      const versions = [mail.versionOf('ms'), createRequire(import.meta.url)('ms/package.json').version];
      const page = await promisify(app.render.bind(app))('page');
      return [mail.letter('welcome'), Coin.Cent + sign(), versions, page, await query(), await logLine()];
    };`,
  'query.mjs': KNEX_WORK,
  'log-line.mjs': PINO_WORK,
  'views/page.ejs': '<%= 6 * 7 %>',
};

const WORKSPACES = [
  workspace('an npm workspace', NPM_INSTALL, '*'),
  workspace('a pnpm workspace', PNPM_INSTALL, 'workspace:*', { 'pnpm-workspace.yaml': 'packages: [app, libs/*]' }),
  workspace('a Yarn 1 workspace', [...YARN_1, 'install', '--ignore-scripts', '--ignore-engines'], '*', {
    '.yarnrc': 'disable-self-update-check true',
  }),
  workspace('a Yarn 4 workspace', [...YARN_4, 'install'], 'workspace:*', { '.yarnrc.yml': 'nodeLinker: node-modules' }),
  workspace("a Yarn 4 workspace with pnpm's layout", [...YARN_4, 'install'], 'workspace:*', {
    '.yarnrc.yml': 'nodeLinker: pnpm',
    // This layout hoists nothing, so Express finds only what the root has.
    'package.json': json({ name: 'shop', workspaces: ['app', 'libs/*'], dependencies: { ejs: '3.1.10' } }),
  }),
];

const LINKED: Project = {
  name: 'a project with a folder as a dependency',
  files: {
    'package.json': json({ name: 'app', dependencies: { '@shop/mail': 'file:libs/mail' } }),
    ...mailPackage({}),
  },
  install: [NPM_INSTALL],
};

const tsconfig = (compilerOptions: object) =>
  json({
    compilerOptions: { target: 'es2022', module: 'nodenext', skipLibCheck: true, types: [], ...compilerOptions },
  });
const DECORATORS = tsconfig({ experimentalDecorators: true, emitDecoratorMetadata: true });
const ESM = { 'package.json': json({ type: 'module' }) };

function shape(name: string, files: Row['files'], more: Partial<Row> = {}): Row {
  return { name, project: SMALL, files, ...more };
}

/** Ways to lay out, compile and install a project. */
export const SHAPES: Row[] = [
  ...WORKSPACES.map((project) =>
    shape('assets, sources, two versions of a package, a driver, a transport and a view engine', WORKSPACE_WORK, {
      project,
      within: 'app',
      compiler: 'tsx',
      flags: ['--file=views'],
    }),
  ),
  shape(
    'a linked package reads its own template',
    { 'work.mjs': "import mail from '@shop/mail'; export default () => mail.letter('welcome');" },
    { project: LINKED, isQuick: true },
  ),
  shape(
    'decorators with metadata, as class-transformer reads it',
    {
      ...ESM,
      'tsconfig.json': DECORATORS,
      'work.ts': `import 'reflect-metadata';
        import { Expose, plainToInstance } from 'class-transformer';
        class Order { @Expose() count!: number; }
        export default () => plainToInstance(Order, { count: '5' }, { enableImplicitConversion: true }).count + 1;`,
    },
    { project: LARGE, compiler: 'tsc' },
  ),
  shape(
    'decorators with imported classes, interfaces and enums, in CommonJS',
    {
      'package.json': json({ type: 'commonjs' }),
      'tsconfig.json': DECORATORS,
      'parts.ts': 'export class Clock { now = 7; } export interface Options { a: 1 } export enum Level { Low }',
      'work.ts': `import 'reflect-metadata';
        import { container, injectable } from 'tsyringe';
        import { Clock, Level, Options } from './parts';
        const noted: MethodDecorator = () => {};
        @injectable() class Shop {
          constructor(readonly clock: Clock) {}
          @noted open(_options: Options, _level: Level) {}
        }
        export default () => [
          container.resolve(Shop).clock.now,
          Reflect.getMetadata('design:paramtypes', Shop.prototype, 'open').map((type: Function) => type.name),
        ];`,
    },
    { project: LARGE, compiler: 'tsc' },
  ),
  shape(
    'standard decorators',
    {
      ...ESM,
      'tsconfig.json': tsconfig({}),
      'work.ts': `const scaled = (method: () => number, { name }: ClassMethodDecoratorContext) => () => method() * String(name).length;
        class Sum { @scaled ab() { return 21; } }
        export default () => new Sum().ab();`,
    },
    { project: LARGE, compiler: 'tsc' },
  ),
  shape(
    'paths in tsconfig.json, imports with no ending, and JSX',
    {
      ...ESM,
      'tsconfig.json': tsconfig({ paths: { '@/*': ['./src/*'] }, jsx: 'react', jsxFactory: 'make' }),
      'src/view/index.tsx': 'const make = (...parts: unknown[]) => parts; export const view = <p id="a">b</p>;',
      'work.ts': "import { view } from '@/view'; export default () => view;",
    },
    { compiler: 'tsx' },
  ),
  shape(
    'a computed import of TypeScript',
    {
      ...ESM,
      'steps/double.ts': 'export default (n: number) => n * 2;',
      'work.ts': `export default async (name = 'double') => (await import(\`./steps/$\{name}.ts\`)).default(21);`,
    },
    { compiler: 'tsx' },
  ),
  shape(
    'an import of a name in a variable',
    {
      'plugin.mjs': "import pg from 'pg'; export default pg.escapeIdentifier('a');",
      'work.mjs': "const name = './plugin.mjs'; export default async () => (await import(name)).default;",
    },
    { isQuick: true },
  ),
  shape('sloppy CommonJS, with a circle and a computed require', {
    'lib/a.js': "exports.early = 1; exports.seen = require('./b').seen; with ({ n: 010 }) leaked = n;",
    'lib/b.js': "exports.seen = Object.keys(require('./a'));",
    'work.cjs': "module.exports = (name = 'a') => [require('./lib/' + name).seen, leaked, this === exports];",
  }),
  shape('# imports, conditions, and a package that imports itself', {
    'package.json': json({
      name: 'self',
      type: 'module',
      exports: { './rate': './rate.js' },
      imports: { '#db': { node: 'pg', default: './rate.js' } },
    }),
    'rate.js': 'export default 3;',
    'work.js':
      "import db from '#db'; import rate from 'self/rate'; export default () => [db.escapeLiteral('a'), rate];",
  }),
  shape('top-level await, JSON, and import.meta.resolve', {
    'rates.json': '{ "a": 2 }',
    'work.mjs': `import { readFile } from 'node:fs/promises';
      import rates from './rates.json' with { type: 'json' };
      const { version } = JSON.parse(await readFile(new URL(import.meta.resolve('pg/package.json'))));
      export default () => [rates.a, version];`,
  }),
  shape('a worker thread that imports a package', {
    'thread.mjs': `import { parentPort } from 'node:worker_threads'; import pg from 'pg';
      parentPort.postMessage(pg.escapeLiteral('a'));`,
    'work.mjs': `import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
      export default () => once(new Worker(new URL('./thread.mjs', import.meta.url)), 'message');`,
  }),
  shape('a forked script in a project of ES modules', {
    ...ESM,
    'child.js': "import pg from 'pg'; process.send(pg.escapeLiteral('a'), () => process.disconnect());",
    'work.js': `import { fork } from 'node:child_process';
      export default () => new Promise((resolve, reject) => {
        fork(new URL('./child.js', import.meta.url)).on('message', resolve).on('close', reject);
      });`,
  }),
  shape('a package that uses what it does not declare', {
    'node_modules/careless/package.json': json({ name: 'careless' }),
    'node_modules/careless/index.js': "module.exports = require('postgres-array').parse('{1,2}');",
    'work.mjs': "import list from 'careless'; export default () => list;",
  }),
  shape('a package that is optional, and absent', {
    'work.cjs':
      "module.exports = () => { try { return require('not-installed'); } catch ({ code }) { return code; } };",
  }),
  shape(
    'a library that hides which package it missed',
    {
      'work.cjs': `module.exports = () => {
        try { return typeof require('gp'.split('').reverse().join('')).Client; } catch { throw new Error('No driver'); }
      };`,
    },
    { flags: ['--package=pg'], refusal: 'No driver. The master has pg, which did not travel' },
  ),
];
