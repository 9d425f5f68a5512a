import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { attempt, checkout, copyWorkingTree, packTarball, scratchFolder, succeed, writeFiles } from './checkout.js';

const INSTALL_MS = 600_000;
const NPM_INSTALL = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund'];
const { version } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));

const BODY = `
const square = task('square', (n) => n * n);
main(async (cluster) => console.log(cluster.mode, (await cluster.map(range(4), square)).join()), { agents: 2 });`;
const OUTPUT = 'local 0,1,4,9';

const typed = (line: string) => `import { main, task } from 'taskvisor';
const length = task('length', async (text: string) => text.length);
main(async (cluster) => {
  ${line}
});`;
const RIGHT = typed("const lengths: number[] = await cluster.map(['a'], length); console.log(lengths);");

const PROGRAMS = {
  'squares.ts': `import { main, range, task } from 'taskvisor';${BODY.replace('(n)', '(n: number)')}`,
  'squares.mjs': `import { main, range, task } from 'taskvisor';${BODY}`,
  'squares.cjs': `const { main, range, task } = require('taskvisor');${BODY}`,
  'right.mts': RIGHT,
  'right.cts': RIGHT,
  'wrong-input.mts': typed('await cluster.map([1], length);'),
  'wrong-output.cts': typed("const texts: string[] = await cluster.map(['a'], length); console.log(texts);"),
};

const scratch = scratchFolder();
const repository = join(scratch.path, 'repository');
const env = { VISOR_HOME: join(scratch.path, 'home') };
afterAll(() => scratch[Symbol.dispose]());

// `npm run test:install` has the other sources and package managers.
describe('installed from the tarball', () => {
  const project = join(scratch.path, 'project');
  const visor = join(project, 'node_modules/.bin/visor');
  const tsc = (...args: string[]) =>
    attempt(project, [join(checkout, 'node_modules/.bin/tsc'), '--noEmit', '--strict', '--pretty', 'false', ...args]);

  beforeAll(async () => {
    copyWorkingTree(repository);
    writeFiles(project, {});
    await succeed(project, [...NPM_INSTALL, '--prefix', project, await packTarball(repository)]);
    writeFiles(project, PROGRAMS);
  }, INSTALL_MS);

  test('visor knows its version, and runs a TypeScript program in threads', async () => {
    expect(await succeed(project, [visor, '--version'], env)).toBe(version);
    expect(await succeed(project, [visor, 'run', 'squares.ts'], env)).toBe(OUTPUT);
  });

  test.each(['squares.mjs', 'squares.cjs'])('plain node runs %s', async (program) => {
    expect(await succeed(project, [process.execPath, program], env)).toBe(OUTPUT);
  });

  test.each([
    ['nodenext', 'nodenext'],
    ['preserve', 'bundler'],
  ])('with module %s and resolution %s, tsc infers the input and output of a task', async (module, resolution) => {
    const options = ['--module', module, '--moduleResolution', resolution, '--skipLibCheck', 'false'];
    const { stdout } = await tsc(...options, 'right.mts', 'right.cts', 'wrong-input.mts', 'wrong-output.cts');
    // Indented lines go on with the error above them.
    expect(stdout.match(/^\S.*/gm)).toEqual([
      expect.stringMatching(/^wrong-input\.mts\(4,\d+\): error/),
      expect.stringMatching(/^wrong-output\.cts\(4,\d+\): error TS2322/),
    ]);
  });
});

test('a copy that was not built says so, as the command and as the package of a project', async () => {
  const copy = ['package.json', 'bin/visor.cjs'].map((file) => [
    `node_modules/taskvisor/${file}`,
    readFileSync(join(checkout, file), 'utf8'),
  ]);
  const project = writeFiles(join(scratch.path, 'unbuilt'), Object.fromEntries(copy));
  for (const folder of [join(project, 'node_modules/taskvisor'), checkout]) {
    const outcome = await attempt(project, [process.execPath, join(folder, 'bin/visor.cjs'), 'run', 'main.ts'], env);
    expect(outcome).toMatchObject({ ok: false, stderr: expect.stringMatching(/^visor: .*taskvisor was not built/) });
  }
});
