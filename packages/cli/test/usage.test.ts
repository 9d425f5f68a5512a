import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectFailure, LOOPBACK, visorCommand } from './visor-command.js';

const read = (path) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');

test('--version is that of the package', async () => {
  const { version } = JSON.parse(read('package.json'));
  expect(await visorCommand().run(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
});

test.each([
  'run',
  'latency',
  'dev',
  'init',
  'join',
  'login',
  'token',
  'nodes',
  'check',
  'ps',
  'logs',
  'kill',
  'drain',
  'forget',
  'queue ls',
  'queue peek',
  'queue purge',
  'cache ls',
  'cache clear',
  'clusters',
  'dashboard',
])('%s --help has an example, and the reference has its flags', async (command) => {
  const { code, stdout } = await visorCommand().run([...command.split(' '), '--help']);
  expect(code).toBe(0);
  expect(stdout).toMatch(new RegExp(`Examples?:\n +visor ${command}`));
  for (const flag of stdout.match(/(?<=^ {2})--[a-z-]+/gm)) expect(read('docs/cli.md')).toContain(`\`${flag}`);
});

test.each([
  [['nodes', '--colour'], 'unknown option'],
  [['login'], 'missing required argument'],
  [['login', 'token', '--name', '../x'], '--name takes'],
  [['dev', '--nodes', '-1'], 'whole number'],
  [['dev', '--regions', 'a,,b'], 'A region is'],
  [['service', 'print', 'dev'], 'Allowed choices'],
  [['join', ...LOOPBACK], 'has not joined before'],
  [['init', ...LOOPBACK, '--port', '70000'], 'from 0 to 65535'],
  [['init', ...LOOPBACK, '--cpus', '1.5'], 'whole number'],
  [['init', ...LOOPBACK, '--name', 'a b'], '--name takes'],
  [['init', ...LOOPBACK, '--region', '\u001b[2J'], 'printable'],
  [['init', ...LOOPBACK, '--label', 'gpu'], 'key=value'],
  [['init', ...LOOPBACK, '--label', 'region=eu'], 'with --region'],
  [['init', ...LOOPBACK, '--advertise', '0.0.0.0'], '--advertise takes'],
  [['init', '--bind', '127.0.0.1:80'], '--bind takes'],
  [['visor_operator_1_secret'], "unknown command '<operator token>'"],
])('%j is wrong use', async (args, text) => {
  expectFailure(await visorCommand().run(args), 2, text);
});
