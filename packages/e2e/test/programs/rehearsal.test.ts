import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../cluster/rig.js';
import { project } from '../modes.js';

const program = (task, run = 'console.log(JSON.stringify(await cluster.run(work, process.cwd())))') => `
  import { execSync } from 'node:child_process';
  import * as fs from 'node:fs';
  import { createRequire } from 'node:module';
  import { main, task } from 'taskvisor';
  const work = task('work', async (masterFolder, context) => { ${task} });
  main(async (cluster) => { ${run} }, { agents: 1 });`;

function rehearsal(files) {
  const TMPDIR = temporaryFolder();
  // A rehearsal that went for this cluster would fail.
  const made = project(files, { TMPDIR, VISOR_CLUSTER: 'no-such-cluster' });
  return { ...made, left: () => readdirSync(TMPDIR) };
}

test('agents have what a node would have and no more, while the master stays in the project', async () => {
  const { folder, visor } = rehearsal({
    'shipped.txt': 'shipped',
    'local.txt': 'local',
    '.env': 'SECRET=1',
    'node_modules/used/index.js': 'module.exports = 1;',
    'node_modules/unnamed/index.js': '',
    'temp/.keep': '',
    'program.ts': `import used from 'used'; ${program(
      `const attempt = async (action) => { try { return String(await action()); } catch (error) { return error.code; } };
      await context.cache('cache').set('key', 'stored');
      return {
        used,
        files: ['shipped.txt', 'local.txt', '.env'].filter((name) => fs.existsSync(name)),
        byMastersPath: [
          await attempt(() => fs.readFileSync(masterFolder + '/shipped.txt')),
          await attempt(() => fs.promises.stat(masterFolder)),
          await attempt(() => fs.createReadStream(masterFolder + '/local.txt').toArray()),
        ],
        unnamed: await attempt(() => createRequire(import.meta.url).resolve([...'demannu'].reverse().join(''))),
        variables: [process.env.PASSED, process.env.KEPT_BACK, process.env.PATH.includes('node_modules/.bin')],
      };`,
      `const seen = await cluster.run(work, process.cwd());
      const master = [fs.readFileSync('local.txt', 'utf8'), await cluster.cache('cache').get('key')];
      console.log(JSON.stringify({ ...seen, master }));`,
    )}`,
  });
  const PATH = [join(folder, 'node_modules', '.bin'), process.env.PATH].join(delimiter);
  // A copy in this temporary folder would find the project's packages above it.
  const env = { PASSED: 'yes', KEPT_BACK: 'no', PATH, TMPDIR: join(folder, 'temp') };
  const { stdout, stderr } = await visor(
    ['run', '--rehearse', '--file=shipped.txt', '--env=PASSED', 'program.ts'],
    env,
  );
  expect(JSON.parse(stdout || 'null'), stderr).toEqual({
    used: 1,
    files: ['shipped.txt'],
    byMastersPath: ['ENOENT', 'ENOENT', 'ENOENT'],
    unnamed: 'MODULE_NOT_FOUND',
    variables: ['yes', null, false],
    master: ['local', 'stored'],
  });
  expect(stderr).not.toContain('Tasks wrote');
});

test('a file that was not declared is explained as on a node, and the copy is removed', async () => {
  const { visor, left } = rehearsal({ 'data.txt': '', 'program.ts': program("fs.readFileSync('data.txt')") });
  const { code, stderr } = await visor(['run', '--rehearse', 'program.ts']);
  expect([code, stderr, left()]).toEqual([1, expect.stringContaining('--file data.txt'), []]);
});

test.each([
  ['returns', ''],
  ['exits', 'process.exit(0)'],
])('what tasks wrote is named and kept when the master %s', async (_name, ending) => {
  const task = "execSync('mkdir out && echo new > out/1.txt && echo more >> data.txt')";
  const files = { 'data.txt': 'old\n', 'program.ts': program(task, `await cluster.run(work); ${ending}`) };
  const { folder, visor, left } = rehearsal(files);
  const { code, stderr } = await visor(['run', '--rehearse', '--file=data.txt', 'program.ts']);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/Tasks wrote 2 files .*: data\.txt, out\/1\.txt\./)]);
  const [, kept] = /kept in (.*)/.exec(stderr);
  expect(['data.txt', 'out/1.txt'].map((name) => readFileSync(join(kept, name), 'utf8'))).toEqual([
    'old\nmore\n',
    'new\n',
  ]);
  expect(left()).toEqual([expect.stringContaining('taskvisor-written-')]);
  expect([readFileSync(join(folder, 'data.txt'), 'utf8'), existsSync(join(folder, 'out'))]).toEqual(['old\n', false]);
});

test('the copy of a killed rehearsal is removed by the next, and Ctrl-C leaves none', async () => {
  const { start, left } = rehearsal({ 'program.ts': program("console.log('begun'); await new Promise(() => {});") });
  const copies = () => left().filter((name) => name.includes('rehearsal'));
  const endWith = async (signal) => {
    const running = start(['run', '--rehearse', 'program.ts']);
    await running.until(() => running.stdout.includes('begun'));
    running.child.kill(signal);
    await running.ended;
    return running.stderr;
  };
  await endWith('SIGKILL');
  expect(copies()).toHaveLength(1);
  expect(await endWith('SIGINT')).toContain('the copy of a rehearsal that was killed');
  expect(copies()).toEqual([]);
});

test.each([
  [['--cluster=prod'], /--rehearse.*cannot be used with.*--cluster/],
  [['--detach'], /--rehearse.*cannot be used with.*--detach/],
  [['--local'], /--rehearse.*cannot be used with.*--local/],
  [[], /--rehearse .* the program says "cluster: false"/],
])('it is refused with %j and "cluster: false"', async (flags, message) => {
  const source = "import { main } from 'taskvisor'; main(() => console.log('ran'), { cluster: false });";
  const { code, stdout, stderr } = await rehearsal({ 'a.ts': source }).visor(['run', '--rehearse', ...flags, 'a.ts']);
  expect([code > 0, stdout, stderr]).toEqual([true, '', expect.stringMatching(message)]);
});
