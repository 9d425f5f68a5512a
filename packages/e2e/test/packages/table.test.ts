import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { createNetwork, whyNoNamespaces } from '../../../testkit/src/namespaces.js';
import { clusterOn, requireNamespaces } from '../cluster/hosts.js';
import { CLI, ROOT, temporaryFolder, watch } from '../cluster/rig.js';
import { attempt, succeed, writeFiles } from '../install/checkout.js';
import { LIBRARIES, SMALL } from './libraries.js';
import { INSTALLS, install, installerSettings, makeInstallsFolder, type Row, YARN_4 } from './projects.js';
import { SHAPES } from './shapes.js';

const IS_WHOLE = process.env.TEST_ALL_PACKAGES === '1';
const ROWS = [...LIBRARIES, ...SHAPES].filter((row) => IS_WHOLE || row.isQuick);
const INSTALL_MS = 900_000;
const TSX = createRequire(import.meta.url).resolve('tsx/cli');

const obstacle = await whyNoNamespaces();
const homes = mkdtempSync(join(tmpdir(), 'visor-test-'));
let network;
let workstation;

beforeAll(async () => {
  if (obstacle !== undefined) return;
  makeInstallsFolder();
  network = await createNetwork();
  workstation = await network.addHost();
  const host = await network.addHost({ hidden: [INSTALLS] });
  await clusterOn([{ name: 'far', host, flags: ['--cpus=1'] }], workstation, homes);
});

beforeEach((context) => requireNamespaces(context, obstacle));

afterAll(async () => {
  await network?.close();
  rmSync(homes, { recursive: true, force: true });
});

async function node(cwd: string, ...args: string[]) {
  const command = watch(
    workstation.spawn([process.execPath, ...args], { cwd, env: { VISOR_HOME: join(homes, 'me') } }),
  );
  return { code: await command.ended, stdout: command.stdout, stderr: command.stderr };
}

const inThreads = (cwd: string, ...args: string[]) => node(cwd, CLI, 'run', '--agents=1', ...args);
const rehearsed = (cwd: string, ...args: string[]) => inThreads(cwd, '--rehearse', ...args);
const onCluster = (cwd: string, ...args: string[]) => inThreads(cwd, `--cluster=${join(homes, 'token')}`, ...args);

function valueFrom({ code, stdout, stderr }) {
  if (code !== 0) throw new Error(`It ended with ${code}:\n${stdout}${stderr}`);
  return JSON.parse(stdout);
}

/** A folder in a project, which is removed after the test. */
function folderIn(parent: string, files: Record<string, string>): string {
  const folder = mkdtempSync(join(parent, 'row é-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return writeFiles(folder, files);
}

/** Writes a row's files, a script that calls its function, and a program that runs it as a task. */
function prepare(row: Row, project: string) {
  const work = Object.keys(row.files).find((name) => name.startsWith('work.')) as string;
  const ending = row.compiler === undefined ? 'mjs' : work.slice('work.'.length);
  const imports = `import work from './${work.replace(/ts$/, 'js')}';`;
  const folder = folderIn(join(project, row.within ?? ''), {
    ...row.files,
    [`plain.${ending}`]: `${imports} Promise.resolve(work()).then((value) => console.log(JSON.stringify(value)));`,
    [`program.${ending}`]: `import { existsSync } from 'node:fs';
      import { main, task } from 'taskvisor';
      ${imports}
      const run = task('run', async ({ project, paths }) => ({
        value: await work(),
        seesProject: existsSync(project),
        has: paths.filter((path) => existsSync(path)),
      }));
      main(async (cluster, [project, ...paths]) => console.log(JSON.stringify(await cluster.run(run, { project, paths }))));`,
  });
  return { folder, plain: `plain.${ending}`, program: `program.${ending}` };
}

async function underPlainNode({ compiler }: Row, project: string, folder: string, script: string) {
  if (compiler !== 'tsc') return node(folder, ...(compiler === 'tsx' ? [TSX] : []), script);
  const settings = { extends: './tsconfig.json', files: [script], compilerOptions: { outDir: 'built' } };
  writeFiles(folder, { 'tsconfig.plain.json': JSON.stringify(settings) });
  const tsc = await node(folder, join(project, 'node_modules/typescript/bin/tsc'), '-p', 'tsconfig.plain.json');
  expect(tsc).toMatchObject({ code: 0, stdout: '' });
  return node(folder, join('built', script.replace(/ts$/, 'js')));
}

for (const project of new Set(ROWS.map((row) => row.project))) {
  describe(`in ${project.name}`, () => {
    let root: string;
    beforeAll(async () => {
      if (obstacle === undefined) root = await install(project);
    }, INSTALL_MS);

    for (const row of ROWS.filter((one) => one.project === project)) {
      test(row.name, async () => {
        const { folder, plain, program } = prepare(row, root);
        const value = valueFrom(await underPlainNode(row, root, folder, plain));
        const up = row.within === undefined ? '..' : '../..';
        const secrets = Object.keys(project.files).filter((file) => file.endsWith('.env'));
        const staying = [...(row.leaves ?? []).map((name) => `node_modules/${name}`), ...secrets].map(
          (path) => `${up}/${path}`,
        );
        const args = [program, root, ...staying];
        const flags = row.flags ?? [];

        expect(valueFrom(await inThreads(folder, ...flags, ...args))).toEqual({
          value,
          seesProject: true,
          has: staying,
        });
        const shipped = await onCluster(folder, ...flags, ...args);
        expect(valueFrom(shipped)).toEqual({ value, seesProject: false, has: [] });
        expect(shipped.stderr).not.toContain('--package');
        if (IS_WHOLE) expect(valueFrom(await rehearsed(folder, ...flags, ...args))).toMatchObject({ value, has: [] });
        if (row.refusal === undefined) return;
        for (const run of IS_WHOLE ? [onCluster, rehearsed] : [onCluster]) {
          const { code, stderr } = await run(folder, ...args);
          expect(code).toBe(1);
          expect(stderr.slice(stderr.indexOf('error: '))).toContain(row.refusal);
        }
      });
    }
  });
}

test("a shipped file that is opened by the master's path gets advice that works", async () => {
  const folder = folderIn(INSTALLS, {
    'data/a.txt': '"some data"',
    'program.mjs': `import { readFileSync } from 'node:fs'; import { main, task } from 'taskvisor';
      const read = task('read', (path) => readFileSync(path, 'utf8'));
      main(async (cluster, [path]) => console.log(await cluster.run(read, path)));`,
  });
  const { stderr } = await onCluster(folder, '--file=data', 'program.mjs', join(folder, 'data/a.txt'));
  const advised = /That is the master's path.* Open it as (\S+), relative/.exec(stderr)?.[1];
  expect(advised, stderr).toBe('data/a.txt');
  expect(valueFrom(await onCluster(folder, '--file=data', 'program.mjs', advised))).toBe('some data');
});

test('a listed package that is not installed is refused, in threads as on a cluster', async () => {
  const folder = folderIn(await install(SMALL), {
    'program.mjs': `import { main, task } from 'taskvisor';
      const one = task('one', () => 1);
      main((cluster) => cluster.run(one), { packages: ['pg', 'absent'] });`,
  });
  for (const run of [inThreads, onCluster]) {
    const stderr = expect.stringMatching(/^error: The package "absent".* npm install absent\n$/);
    expect(await run(folder, 'program.mjs')).toEqual({ code: 1, stdout: '', stderr });
  }
});

if (IS_WHOLE) {
  test('a detached master is told what it lacks', async () => {
    const folder = folderIn(await install(SMALL), {
      'program.mjs': "import { main } from 'taskvisor'; main((_cluster, [name]) => import(name));",
    });
    const job = (await onCluster(folder, '--detach', 'program.mjs', 'pg')).stdout.trim();
    const { stdout, stderr } = await node(folder, CLI, 'logs', '--follow', `--cluster=${join(homes, 'token')}`, job);
    expect(stdout + stderr).toContain('pass --package pg,');
  });

  test("Plug'n'Play gets one message, and its remedy works", { timeout: INSTALL_MS }, async () => {
    const {
      scripts: _,
      devDependencies: __,
      ...published
    } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    const folder = writeFiles(temporaryFolder(), {
      'package.json': JSON.stringify({ name: 'app', dependencies: { ms: '2.1.3', taskvisor: 'file:./vendor' } }),
      'vendor/package.json': JSON.stringify(published),
      'program.mjs': `import ms from 'ms'; import { main, task } from 'taskvisor';
        const parse = task('parse', (text) => ms(text));
        main(async (cluster) => console.log(await cluster.run(parse, '1s')), { agents: 1 });`,
    });
    for (const name of ['bin', 'dist']) cpSync(join(ROOT, name), join(folder, 'vendor', name), { recursive: true });
    const env = { ...(await installerSettings()), VISOR_HOME: join(homes, 'me'), YARN_ENABLE_GLOBAL_CACHE: '0' };
    await succeed(folder, [...YARN_4, 'install'], env);
    const ways = [
      [...YARN_4, 'visor', 'run'],
      [...YARN_4, 'node'],
      [process.execPath, CLI, 'run'],
    ];
    const remedy = 'yarn config set nodeLinker node-modules && yarn install';
    for (const way of ways) {
      const stderr = expect.stringMatching(new RegExp(`^error: The project .* Plug'n'Play.*: ${remedy}\n$`));
      expect(await attempt(folder, [...way, 'program.mjs'], env)).toEqual({ ok: false, stdout: '', stderr });
    }
    for (const step of remedy.split(' && ')) await succeed(folder, [...YARN_4, ...step.split(' ').slice(1)], env);
    for (const way of ways) expect(await succeed(folder, [...way, 'program.mjs'], env)).toBe('1000');
  });
}
