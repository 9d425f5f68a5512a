import { copyFileSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { attempt, checkout, copyWorkingTree, packTarball, scratchFolder, succeed, writeFiles } from '../checkout.js';
import { fromNpm, nodeOf } from './tools.js';

const read = (file) => readFileSync(join(checkout, file), 'utf8');
const { version, engines } = JSON.parse(read('package.json'));
const TARBALL = `taskvisor-${version}.tgz`;

const MANAGERS = [
  ['npm@12', '26'],
  ['pnpm@12', '24'],
  ['pnpm@10', '22'],
  ['npm@11', '22'],
  ['npm@10', engines.node.slice('>='.length)],
];

// The lines are the documents' own, so one that changes is tested as it then stands.
const LINES = [
  ...new Set(
    ['README.md', 'docs/operating.md', 'docs/deploy.md', 'deploy/docker/Dockerfile']
      .flatMap((file) => [...read(file).matchAll(/^(?:sudo |RUN )?(p?npm (?:install|add|pack) .*?) *(?:[#\\]|&&|$)/gm)])
      .map(([, line]) => line.replace(' --cache /tmp/npm /tmp/taskvisor.tgz', ` ./${TARBALL}`)),
  ),
];

const PROGRAM = `import { main, task } from 'taskvisor';
const double = task('double', async (n, { cache }) => n * (await cache('factors').get('two')));
main(async (cluster) => {
  await cluster.cache('factors').set('two', 2);
  console.log(await cluster.run(double, 21));
}, { agents: 1 });`;

const scratch = scratchFolder();
const repository = join(scratch.path, 'repository');
const gitUrl = `git+${pathToFileURL(repository)}`;
let tarball: string;
let count = 0;

beforeAll(async () => {
  copyWorkingTree(repository);
  await succeed(repository, ['git', 'add', '.']);
  const settings = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  await succeed(repository, ['git', ...settings, 'commit', '--quiet', '--no-verify', '--message=The working tree']);
  tarball = await packTarball(repository);
});
afterAll(() => scratch[Symbol.dispose]());

describe.each(MANAGERS)('%s on Node %s', { concurrent: true }, (manager, node) => {
  const [name] = manager.split('@');
  const lines = LINES.filter((line) => line.startsWith(name));
  let tools: string[];
  beforeAll(async () => {
    tools = [await fromNpm(manager), await nodeOf(node)];
  });

  /** An empty project with the tarball, and a shell whose global packages are its own. */
  function machine({ ignoreScripts }) {
    const home = join(scratch.path, String(count++));
    const files = { 'package.json': '{}', 'main.mjs': PROGRAM, 'main.ts': PROGRAM };
    const folder = writeFiles(join(home, 'project'), files);
    copyFileSync(tarball, join(folder, TARBALL));
    const prefix = join(home, 'prefix');
    const env = {
      PATH: [join(prefix, 'bin'), prefix, ...tools, '/usr/bin', '/bin'].join(delimiter),
      PREFIX: prefix,
      PNPM_HOME: prefix,
      VISOR_HOME: join(home, 'state'),
      npm_config_prefix: prefix,
      npm_config_prefer_offline: 'true',
      npm_config_ignore_scripts: String(ignoreScripts),
    };
    const shell = (line) => ['sh', '-c', line.replace('GIT_URL', gitUrl)];
    return {
      prefix,
      run: (line) => succeed(folder, shell(line), env),
      attempt: (line) => attempt(folder, shell(line), env),
    };
  }

  test('is that version, and the documents have lines for it', async () => {
    const versions = await machine({ ignoreScripts: false }).run(`echo ${name}@$(${name} --version) $(node --version)`);
    expect(versions).toMatch(new RegExp(`^${manager}\\.\\S+ v${node}`));
    expect(lines.filter((line) => line.includes(TARBALL)).length).toBeGreaterThanOrEqual(2);
  });

  const installs = lines.filter((line) => line.includes(TARBALL));
  const variants = installs.flatMap((line) =>
    line.includes('--ignore-scripts') ? line : [line, `${line} --ignore-scripts`],
  );
  test.each(variants)('%s', async (line) => {
    const { run, prefix } = machine({ ignoreScripts: false });
    await run(line);
    if (/ (-g|--global) /.test(line)) {
      expect(await run('command -v visor')).toContain(prefix);
      expect(await run('visor run main.ts')).toBe('42');
    } else {
      expect(await run('node_modules/.bin/visor run main.ts && node main.mjs')).toBe('42\n42');
    }
  });

  if (name !== 'npm') return;

  // With scripts off in the settings, which is the harder case.
  test.each(lines.filter((line) => line.includes(' pack ')))('%s', async (line) => {
    const { run } = machine({ ignoreScripts: true });
    const place = line.includes('GIT_URL') ? '' : `git clone --quiet ${repository} clone && cd clone && `;
    await run(`rm ${TARBALL} && ${place}${line}`);
    expect(await run(`npm install --global "$(find "$PWD" -name ${TARBALL})" >&2 && visor run main.ts`)).toBe('42');
  });

  test.each([TARBALL, 'GIT_URL'])('install.sh %s', async (source) => {
    const { run, prefix } = machine({ ignoreScripts: source !== TARBALL });
    await run(`sh ${join(checkout, 'deploy/install.sh')} ${source}`);
    expect(await run(`${prefix}/bin/visor run main.ts`)).toBe('42');
  });

  test('straight from git with --ignore-scripts, visor works or says that it was not built', async () => {
    const { run, attempt } = machine({ ignoreScripts: false });
    await run('npm install --allow-git=all --ignore-scripts GIT_URL');
    // npm 10 builds it all the same.
    const notBuilt = { ok: false, stderr: expect.stringMatching(/was not built.*npm pack --allow-git/s) };
    expect(await attempt('node_modules/.bin/visor run main.ts')).toMatchObject(
      manager === 'npm@10' ? { ok: true, stdout: '42\n' } : notBuilt,
    );
  });

  test('a global install straight from git works, or says to pack first', async () => {
    const line = 'npm install --global --allow-git=all GIT_URL >&2 && visor run main.ts';
    const packFirst = { ok: false, stderr: expect.stringContaining('Pack it first') };
    expect(await machine({ ignoreScripts: false }).attempt(line)).toMatchObject(
      manager === 'npm@12' ? { ok: true, stdout: '42\n' } : packFirst,
    );
  });
});
