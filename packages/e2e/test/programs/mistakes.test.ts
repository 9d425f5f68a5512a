import { once } from 'node:events';
import { expect, test } from 'vitest';
import { inBothModes, project } from '../modes.js';

const IMPORTS = "import { isMainThread } from 'node:worker_threads'; import { connect, main, task } from 'taskvisor';";
const IN_AGENT = '(!isMainThread || process.cwd() !== process.argv[2])';
const RUN = "const work = task('work', () => 1); main((cluster) => cluster.run(work));";

function expectOneMessage({ code, stdout, stderr }, message) {
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr.match(new RegExp(message, 'g'))).toHaveLength(1);
  expect(stderr).not.toMatch(/\.cjs|node:internal|piscina|taskvisor-\w+/);
}

inBothModes((mode) => {
  test.each([
    ['a syntax error', '\nconst = 1;', /program\.ts:2:\d+/],
    ['a missing package', "import 'not-installed';", /npm install not-installed/],
    ['a throw at import', "\n\nthrow new Error('at import');", /Error: at import\n.*program\.ts:3/],
    [
      'a throw at import in agents',
      `if (${IN_AGENT}) throw new Error('only there');${RUN}`,
      /failed to load.*only there/,
    ],
    ['an exit at import in agents', `if (${IN_AGENT}) process.exit(5);${RUN}`, /exited with code 5/],
    ['a throw in main', "main(() => {\n throw new TypeError('in main'); });", /TypeError: in main\n.*program\.ts:2/],
    ['a throw from a timer', "main(() => new Promise(() => setTimeout(() => JSON.parse('{'))));", /SyntaxError/],
    [
      'a throw in a task',
      "const work = task('work', (item) => {\n throw Object.assign(new Error('bad'), { code: 'BAD' }); }); main((cluster) => cluster.map([{ id: 4 }], work), { agents: 1 });",
      /"work" failed for item 0 on node \S+: bad\n +item: \{ id: 4 \}\nError: bad\n.*program\.ts:2.*\n +code: 'BAD'/,
    ],
    [
      'a task defined in main',
      "main((cluster) => cluster.run(task('late', () => 1)), { agents: 1 });",
      /not inside main\(\)/,
    ],
    [
      'two tasks with one name',
      "task('a', () => 1);\ntask('a', () => 2);",
      /Two tasks are named "a"[\s\S]*program\.ts:2/,
    ],
    [
      'a loop that is not awaited',
      "const work = task('work', () => 1); main((cluster) => { cluster.run(work); });",
      /Await its work/,
    ],
    ['a misspelt option', 'main(() => {}, { agent: 2 });', /no option "agent"/],
    ['a declared file that is missing', "main(() => {}, { files: ['absent.txt'] });", /absent\.txt/],
    [
      'connect() at the top of its own entry',
      "const work = task('work', () => 1); await (await connect({ entry: import.meta.url })).run(work);",
      /connect\(\) was called in an agent/,
    ],
  ])('%s gets one clear message', async (_, source, message) => {
    const files = mode.project({ 'program.ts': IMPORTS + source });
    expectOneMessage(await files.visor(['run', 'program.ts', files.folder]), message);
  });
});

test.each([
  [['missing.ts'], {}, /missing\.ts does not exist/],
  [['--cluster', 'nowhere', 'program.ts'], {}, /"nowhere"/],
  [['--cluster', 'visor_operator_1_AAAA', 'program.ts'], {}, /^error: .*token/],
  [['program.ts'], { VISOR_AGENTS: 'many' }, /VISOR_AGENTS must be a whole number/],
])('visor run %j gets one clear message', async (args, env, message) => {
  expectOneMessage(await project({ 'program.ts': IMPORTS + RUN }).visor(['run', ...args], env), message);
});

test.each([['--agents=0'], ['--where=region'], ['--env=A=1'], ['--local', '--cluster=a'], ['--per-cpu=x']])(
  'visor run %s is wrong use',
  async (...flags) => {
    const { code, stderr } = await project({}).visor(['run', ...flags, 'program.ts']);
    expect([code, stderr.trim().split('\n').length]).toEqual([2, 1]);
  },
);

test('local mode says once that it ignores where', async () => {
  const source = "const work = task('work', () => 1); main((c) => c.run(work, 0, { where: { a: 'b' } }));";
  const { code, stderr } = await project({ 'p.ts': IMPORTS + source }).visor(['run', '--where', 'region=eu', 'p.ts']);
  expect([code, stderr]).toEqual([0, 'warn: "where" is ignored in local mode, which is one node named "local".\n']);
});

test('a failure that nobody is left to read still ends the master', async () => {
  const source = "process.stdin.once('data', () => { throw new Error('unread'); }); console.log('ready');";
  const master = project({ 'program.ts': source }).start(['run', 'program.ts']);
  await master.until(() => master.stdout !== '');
  await once(master.child.stderr.destroy(), 'close');
  master.child.stdin.write('now');
  expect(await master.ended).toBe(1);
});
