import { NPM_INSTALL, type Project, type Row } from './projects.js';

const manifest = (fields: object) => ({ 'package.json': JSON.stringify({ name: 'app', private: true, ...fields }) });

/** Small enough to install in every run of the tests. */
export const SMALL: Project = {
  name: 'a small project',
  files: manifest({
    dependencies: { knex: '3.3.0', pg: '8.23.1', pino: '10.4.0' },
    devDependencies: { 'pino-pretty': '13.2.0' },
  }),
  install: [NPM_INSTALL],
};

export const LARGE: Project = {
  name: 'a large project',
  files: manifest({
    dependencies: {
      '@babel/core': '7.29.21',
      '@babel/preset-typescript': '7.29.17',
      '@node-rs/xxhash': '1.7.8',
      '@prettier/plugin-xml': '3.4.2',
      ajv: '8.20.0',
      'ajv-formats': '3.0.1',
      bcrypt: '6.0.0',
      'better-sqlite3': '12.11.1',
      chalk: '5.6.2',
      'class-transformer': '0.5.1',
      config: '3.3.12',
      dayjs: '1.11.23',
      esbuild: '0.28.2',
      exceljs: '4.4.0',
      express: '5.3.0',
      handlebars: '4.7.10',
      'iconv-lite': '0.7.3',
      jsdom: '26.1.0',
      knex: '3.3.0',
      // These two are from before libraries listed their drivers.
      'knex-0': 'npm:knex@0.16.5',
      'sequelize-5': 'npm:sequelize@5.22.5',
      lodash: '4.18.1',
      mysql2: '3.27.0',
      pdfkit: '0.21.0',
      pg: '8.23.1',
      piscina: '5.4.0',
      'playwright-core': '1.66.1',
      prettier: '3.10.3',
      protobufjs: '8.8.1',
      pug: '3.0.4',
      'reflect-metadata': '0.2.2',
      sequelize: '6.37.8',
      sharp: '0.35.6',
      'sql.js': '1.17.0',
      tiktoken: '1.0.22',
      tsyringe: '4.10.0',
      yargs: '17.7.3',
    },
    devDependencies: { typescript: '5.9.3' },
  }),
  install: [NPM_INSTALL, ['npm', 'run', 'build-release', '--prefix', 'node_modules/better-sqlite3']],
};

function library(name: string, imports: string, body: string, more: Partial<Row> = {}): Row {
  const work = `${imports}\nexport default async function work() {\n${body}\n}\n`;
  return { name, project: LARGE, ...more, files: { 'work.mjs': work, ...more.files } };
}

const PINO_IMPORTS = `import { once } from 'node:events';
  import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
  import { tmpdir } from 'node:os';
  import pino from 'pino';`;

const logThrough = (target: string) => `const folder = mkdtempSync(tmpdir() + '/pino-');
  try {
    const transport = pino.transport({ target: ${target}, options: { destination: folder + '/log', colorize: false } });
    await once(transport, 'ready');
    pino({ base: null, timestamp: false }, transport).info({ n: 1 }, 'hello');
    transport.ref();
    transport.end();
    await once(transport, 'close');
    return readFileSync(folder + '/log', 'utf8');
  } finally {
    rmSync(folder, { recursive: true });
  }`;

export const PINO_WORK = `${PINO_IMPORTS}\nexport default async function work() {\n${logThrough("'pino-pretty'")}\n}`;

const KNEX_BODY = `const db = knex({ client: 'postgres', connection: {} });
  const made = [db('users').where({ id: 1 }).toString(), typeof db.client.driver.Client];
  await db.destroy();
  return made;`;

export const KNEX_WORK = `import knex from 'knex';\nexport default async function work() {\n${KNEX_BODY}\n}`;

const formatXml = (plugin: string) => `return format('<a><b   c="1"/></a>', { parser: 'xml', plugins: [${plugin}] });`;

/** Real packages, each chosen for a habit of loading. */
export const LIBRARIES: Row[] = [
  library('knex finds pg by a short name', "import knex from 'knex';", KNEX_BODY, {
    project: SMALL,
    leaves: ['pino', 'pino-pretty'],
    isQuick: true,
  }),
  library('pino starts pino-pretty in a thread', PINO_IMPORTS, logThrough("'pino-pretty'"), {
    project: SMALL,
    leaves: ['knex', 'pg'],
    isQuick: true,
  }),
  library(
    'sharp has its addon and libvips in sibling packages',
    "import sharp from 'sharp';",
    `const image = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'teal' } }).png().toBuffer();
    return [...(await sharp(image).resize(2).raw().toBuffer())];`,
  ),
  library(
    'better-sqlite3 searches for an addon that was built on install',
    "import Database from 'better-sqlite3';",
    "return new Database(':memory:').prepare('select 6 * 7 as n, sqlite_version() as version').get();",
  ),
  library(
    'knex runs queries on better-sqlite3',
    "import knex from 'knex';",
    `const db = knex({ client: 'better-sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true });
    return db.raw('select 1 + 1 as n').finally(() => db.destroy());`,
  ),
  library(
    'Sequelize finds mysql2 by a URL',
    "import { Sequelize } from 'sequelize';",
    `const db = new Sequelize('mysql://127.0.0.1/shop');
    return [db.getQueryInterface().queryGenerator.selectQuery('users'), db.connectionManager.lib.escape("it's")];`,
    { leaves: ['sharp', 'typescript', 'knex'] },
  ),
  library(
    'an old Sequelize requires pg without declaring it',
    "import Sequelize from 'sequelize-5';",
    "return typeof new Sequelize('postgres://127.0.0.1/shop').connectionManager.lib.Client;",
  ),
  library(
    "Playwright sends a function's text to the page",
    "import { execSync } from 'node:child_process'; import { chromium } from 'playwright-core';",
    `const executablePath = execSync('command -v chromium', { encoding: 'utf8' }).trim();
    const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-background-networking'] });
    try {
      const page = await browser.newPage();
      return await page.evaluate(() => { const inc = (n) => n + 1; class Box {} return [inc(1), Box.name]; });
    } finally {
      await browser.close();
    }`,
  ),
  library(
    'sql.js reads its WebAssembly from beside itself',
    "import start from 'sql.js';",
    "return new (await start()).Database().exec('select 6 * 7');",
  ),
  library(
    'tiktoken searches node_modules for its WebAssembly',
    "import { get_encoding } from 'tiktoken';",
    "return [...get_encoding('gpt2').encode('hello world')];",
  ),
  library(
    'prettier imports a plugin by its name',
    "import { format } from 'prettier';",
    formatXml("'@prettier/plugin-xml'"),
  ),
  library(
    'prettier reads the name of a plugin in its settings',
    "import { format, resolveConfig } from 'prettier';",
    `const xml = await format('<a><b   c="1"/></a>', { ...(await resolveConfig('a.xml')), filepath: 'a.xml' });
    return [xml, await format('let a:number=1', { parser: 'typescript' })];`,
    {
      files: { '.prettierrc': 'plugins:\n  - "@prettier/plugin-xml"\n' },
      flags: ['--file=.prettierrc'],
      leaves: ['typescript'],
    },
  ),
  library(
    'Babel makes the name of a preset from a short one',
    "import babel from '@babel/core';",
    "return babel.transformSync('let a: number = 1', { filename: 'a.ts', presets: ['@babel/typescript'] }).code;",
  ),
  library(
    'Express requires pug by the ending of a view',
    "import { promisify } from 'node:util'; import express from 'express';",
    "const app = express().set('view engine', 'pug'); return promisify(app.render.bind(app))('page', { n: 2 });",
    { files: { 'views/page.pug': 'p= n + 1' }, flags: ['--file=views'], refusal: 'pass --file views,' },
  ),
  library(
    'TypeScript reads its own declaration files',
    "import ts from 'typescript';",
    "return [ts.transpile('enum A { b }'), ts.sys.readFile(ts.getDefaultLibFilePath({})).length];",
  ),
  library(
    'jsdom reads a style sheet, resolves a worker and tries for canvas',
    "import { JSDOM } from 'jsdom';",
    `const { window } = new JSDOM('<p></p><script>document.title = 6 * 7</script>', { runScripts: 'dangerously' });
    return [window.document.title, window.getComputedStyle(window.document.querySelector('p')).display];`,
  ),
  library(
    'exceljs has several versions of its dependencies',
    "import excel from 'exceljs';",
    `const book = new excel.Workbook();
    book.addWorksheet('a').addRow([1, 'b']);
    return (await new excel.Workbook().xlsx.load(await book.xlsx.writeBuffer())).worksheets[0].getRow(1).values;`,
  ),
  library(
    'esbuild starts a binary from a sibling package',
    "import { transform } from 'esbuild';",
    "return (await transform('let a: number = 1 + 2', { loader: 'ts', minify: true })).code;",
  ),
  library(
    "piscina runs the user's module in its own threads",
    "import { Piscina } from 'piscina';",
    `const pool = new Piscina({ filename: new URL('./chunks.mjs', import.meta.url).href, maxThreads: 1 });
    return pool.run([1, 2, 3]).finally(() => pool.destroy());`,
    { files: { 'chunks.mjs': "import chunk from 'lodash/chunk.js'; export default (list) => chunk(list, 2);" } },
  ),
  library(
    'dayjs has a locale imported by a computed path',
    "import dayjs from 'dayjs';",
    `for (const language of ['de']) await import(\`dayjs/locale/$\{language}.js\`);
    return dayjs('2020-03-01').locale('de').format('MMMM');`,
  ),
  library(
    'chalk is ESM only, with # imports',
    "import { Chalk } from 'chalk';",
    "return new Chalk({ level: 1 }).red('a');",
  ),
  library(
    'ajv-formats must share one ajv with the program',
    "import Ajv from 'ajv'; import addFormats from 'ajv-formats';",
    "return ['2020-02-03', '2020-02-30'].map((day) => addFormats(new Ajv()).validate({ type: 'string', format: 'date' }, day));",
  ),
  library(
    'Handlebars adds an ending to require',
    "import { createRequire } from 'node:module'; import 'handlebars';",
    "return createRequire(import.meta.url)('./card.hbs')({ name: '<b>' });",
    { files: { 'card.hbs': 'Dear {{name}}' } },
  ),
  library(
    'pdfkit reads the metrics of its fonts',
    "import Document from 'pdfkit';",
    "return new Document().font('Times-Bold').widthOfString('hello');",
  ),
  library(
    'xxhash picks a sibling by the C library',
    "import { xxh32 } from '@node-rs/xxhash';",
    "return xxh32('hello');",
  ),
  library(
    'bcrypt picks among the addons that it holds',
    "import bcrypt from 'bcrypt';",
    "return bcrypt.hash('hello', '$2b$04$abcdefghijklmnopqrstuu');",
  ),
  library(
    'config reads a folder below the working directory',
    "import config from 'config';",
    "return config.get('shop');",
    {
      files: { 'config/default.cjs': "module.exports = { shop: require('lodash').kebabCase('Corner Shop') };" },
      flags: ['--file=config'],
    },
  ),
  library(
    'protobufjs reads a schema that is named by a URL',
    "import { fileURLToPath } from 'node:url'; import protobuf from 'protobufjs';",
    `const root = await protobuf.load(fileURLToPath(new URL('./point.proto', import.meta.url)));
    return [...root.lookupType('Point').encode({ x: 300 }).finish()];`,
    { files: { 'point.proto': 'syntax = "proto3"; message Point { int64 x = 1; }' }, flags: ['--file=point.proto'] },
  ),
  library(
    'iconv-lite requires its tables late',
    "import iconv from 'iconv-lite';",
    "return [...iconv.encode('日本', 'shift_jis')];",
  ),
  library(
    'yargs reads its translations',
    "import yargs from 'yargs';",
    "return yargs([]).scriptName('a').locale('de').wrap(60).getHelp();",
  ),

  library('pino says that a transport is missing', PINO_IMPORTS, logThrough("['pino', 'pretty'].join('-')"), {
    project: SMALL,
    flags: ['--package=pino-pretty'],
    refusal: 'pass --package pino-pretty,',
    isQuick: true,
  }),
  library(
    'prettier says that a plugin is missing',
    "import { format } from 'prettier';",
    formatXml("['@prettier', 'plugin-xml'].join('/')"),
    { flags: ['--package=@prettier/plugin-xml'], refusal: 'pass --package @prettier/plugin-xml,' },
  ),
  library('an old knex says that its driver is missing', "import knex from 'knex-0';", KNEX_BODY, {
    flags: ['--package=pg'],
    refusal: 'pass --package pg,',
  }),
  library(
    'Sequelize says that its driver is missing',
    "import { Sequelize } from 'sequelize';",
    `const dialectModulePath = ['better', 'sqlite3'].join('-');
    return new Sequelize({ dialect: 'sqlite', dialectModulePath }).connectionManager.lib.name;`,
    { flags: ['--package=better-sqlite3'], refusal: 'pass --package better-sqlite3,' },
  ),
  library(
    'sharp says that a file is missing',
    "import sharp from 'sharp';",
    "return (await sharp('dot.svg').metadata()).width;",
    {
      files: { 'dot.svg': '<svg width="3" height="3"></svg>' },
      flags: ['--file=dot.svg'],
      refusal: 'pass --file dot.svg,',
    },
  ),
];
