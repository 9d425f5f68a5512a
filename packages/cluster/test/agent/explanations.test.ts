import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeTree } from '../../../bundle/test/fixture.js';
import { explain } from '../../src/agent/explanations.js';

/** What is added to an error on a node whose job has data.csv. `JOB` stands for the working directory there. */
function hint(message: string, fields = {}, masterRoot = '/home/me/app'): string {
  const leftBehind = { masterRoot, packages: ['pg', 'debug', 'pino-pretty', '@prettier/plugin-xml'] };
  const root = makeTree({ 'left-behind.json': JSON.stringify(leftBehind), 'files/data.csv': '' });
  const cwd = join(root, 'files');
  const text = message.replaceAll('JOB', cwd);
  const error = Object.assign(new Error(text), fields);
  explain(error, { node: 'n1', root, cwd });
  return error.message.slice(text.length);
}

test.each([
  ["Cannot find module 'pg/lib/client'", 'pg'],
  ["Cannot find package 'pg' imported from JOB/a.mjs", 'pg'],
  ['Knex: run\n$ npm install pg --save', 'pg'],
  ['Please install pg package manually', 'pg'],
  ['unable to determine transport target for "pino-pretty"', 'pino-pretty'],
  ["Cannot find package '@prettier/plugin-xml' imported from JOB/noop.js", '@prettier/plugin-xml'],
])('%j names the package and its flag', (message, name) => {
  expect(hint(message)).toContain(`did not travel to node n1: pass --package ${name},`);
});

test.each([
  ['Failed to lookup view "a" in views directory "JOB/views"', 'pass --file views,'],
  ["Cannot find module './b.js'\nRequire stack:\n- JOB/lib/a.js", 'pass --file lib/b.js,'],
  ['Input file is missing: JOB/my photos/a.png', 'pass --file my photos/a.png,'],
  ['Could not read "JOB/.env"', 'pass --dotenv .env,'],
  ['Input file is missing: /home/me/app/in/a.png', 'Open it as in/a.png, relative to the working directory'],
  ["bad settings: ENOENT: no such file or directory, open '/home/me/app/data.csv'", "That is the master's path"],
])('%j says what to do about the file', (message, advice) => {
  expect(hint(message)).toContain(advice);
});

test("a path of a master on Windows is known as the master's", () => {
  expect(hint('ENOENT', { code: 'ENOENT', path: 'C:\\app\\data.csv' }, 'C:\\app')).toContain('Open it as data.csv,');
});

test.each([
  ["Cannot find the level 'debug'"],
  ['pino-pretty is slow'],
  ["Cannot find module 'never.installed'"],
  ["Cannot find package 'absent' imported from JOB/a b/c.mjs"],
  ['Not found: /home/me/app/users'],
  ['ann.lee is missing'],
  ['ENOENT', { code: 'ENOENT', path: '/etc/absent.conf' }],
  ['spawn ffmpeg ENOENT', { code: 'ENOENT', path: 'ffmpeg', syscall: 'spawn ffmpeg' }],
])('%j gets no hint', (message, fields) => {
  expect(hint(message, fields)).toBe('');
});
