import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { CLI, ROOT } from '../cluster/rig.js';
import { project } from '../modes.js';

const OLDEST = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).engines.node.slice('>='.length);

const BODY = "const one = task('one', () => 1); main(async (c) => console.log(await c.run(one)), { agents: 1 });";
const PROGRAMS = {
  'main.mjs': `import { main, task } from 'taskvisor'; ${BODY}`,
  'main.cjs': `const { main, task } = require('taskvisor'); ${BODY}`,
};

test.each([
  ['main.mjs', 'esm'],
  ['main.mjs', 'cjs'],
  ['main.cjs', 'esm'],
  ['main.cjs', 'cjs'],
])('%s, bundled as %s with taskvisor inside, says to leave it out', async (entry, format) => {
  const { folder, node } = project(PROGRAMS).install();
  const outfile = join(folder, `dist/index.${format === 'esm' ? 'mjs' : 'cjs'}`);
  const options = { entryPoints: [join(folder, entry)], bundle: true, platform: 'node', logLevel: 'silent' };
  buildSync({ ...options, format, outfile });
  expect(await node([outfile])).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^Error: .*--external:taskv/m),
  });
  if (entry !== 'main.mjs' || format !== 'cjs') return;
  buildSync({ ...options, format, outfile, external: ['taskvisor'] });
  expect(await node([outfile])).toMatchObject({ code: 0, stdout: '1\n' });
});

// `npm run test:install` has the real ones.
test.each([
  ['node', '20.5.1', `needs Node.js ${OLDEST} or later`],
  ['bun', '1.3.0', 'this is Bun'],
])('the command and an import refuse %s %s', async (engine, version, text) => {
  const disguise = `Object.defineProperty(process.versions, '${engine}', { value: '${version}' });`;
  const { node } = project({ ...PROGRAMS, 'disguise.cjs': disguise }).install();
  for (const args of [[CLI, '--version'], ['main.mjs']]) {
    const outcome = await node(['--require=./disguise.cjs', ...args]);
    expect(outcome).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(new RegExp(`^(visor|Error): .*${text}`, 'm')),
    });
  }
});
