import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { CLI, ROOT, watch } from '../../cluster/rig.js';
import { project } from '../../modes.js';
import { fromNpm, nodeOf } from './tools.js';

const OLDEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).engines.node.slice('>='.length);
// The release before it, and an earlier line.
const TOO_OLD = ['20.5.1', '18'];

const FILES = {
  '.env': 'WORD=hello',
  'twice.ts': 'export const twice = (n: number): number => 2 * n;',
  'node_modules/plugin/index.js': "exports.one = require('taskvisor').task('one', () => 1);",
  'node_modules/plugin/package.json': '{ "name": "plugin", "peerDependencies": { "taskvisor": "*" } }',
  'main.ts': `import { agent, main, service, task } from 'taskvisor';
    import { one } from 'plugin';
    const double = task('double', async (n: number) => (await import('./twice.js')).twice(n));
    const depth = (n: number): number => (n === 0 ? 0 : 1 + depth(n - 1));
    const deep = task('deep', depth);
    const gather = agent('gather', (self) => self.allGather(1));
    const Greeter = service('greeter', class { greet() { return process.env.WORD; } });
    main(async (cluster) => {
      await cluster.queue('q').send(21);
      const { value } = await cluster.queue('q').accept();
      await cluster.cache('c').set('k', await cluster.run(double, value));
      const [first] = await (await cluster.spawn(gather, { agents: 2 })).done();
      await cluster.run(deep, 25_000);
      const word = await (await cluster.start(Greeter)).greet();
      console.log(await cluster.cache('c').get('k'), first.value.length, word, await cluster.run(one));
    }, { agents: 1, dotenv: '.env' });`,
  'import.mjs': "import 'taskvisor';",
  'require.cjs': "require('taskvisor');",
};

test.each([OLDEST, '22', '24', '26'])('on Node %s a program runs in every mode', async (version) => {
  const node = join(await nodeOf(version), 'node');
  const { command, folder } = project(FILES);
  const env = { ...process.env, VISOR_HOME: join(folder, '.home') };
  const dev = watch(spawn(node, [CLI, 'dev', '--json', '--nodes=1'], { env }));
  onTestFinished(async () => {
    dev.child.kill();
    await dev.ended;
  });
  await dev.until(() => dev.stdout.includes('\n'));
  const expected = { code: 0, stdout: '42 2 hello 1\n', stderr: '' };
  for (const flag of ['--local', '--processes', '--cluster=dev']) {
    expect(await command(node, [CLI, 'run', flag, 'main.ts']), flag).toEqual(expected);
  }
  const { stdout: job } = await command(node, [CLI, 'run', '--cluster=dev', '--detach', 'main.ts']);
  expect(await command(node, [CLI, 'logs', '--cluster=dev', '--follow', job.trim()])).toMatchObject(expected);
});

test.each([
  ...TOO_OLD.map((version) => [`Node ${version}`, () => nodeOf(version), 'node', `needs Node.js ${OLDEST} or later`]),
  ['Bun', () => fromNpm('bun@1'), 'bun', 'Taskvisor runs on Node.js, and this is Bun'],
])('%s is told so, by the command and by an import', async (_name, get, program, text) => {
  const engine = join(await get(), program);
  const { command } = project(FILES).install();
  for (const [start, file] of [
    ['visor', join(ROOT, 'bin/visor.cjs')],
    ['error', 'import.mjs'],
    ['error', 'require.cjs'],
  ]) {
    const stderr = expect.stringMatching(new RegExp(`^${start}: .*${text}`, 'im'));
    expect(await command(engine, [file])).toMatchObject({ code: 1, stderr });
  }
});
