import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';

const SCRIPT = fileURLToPath(new URL('../../../scripts/check-layout.mjs', import.meta.url));
const NAMES = 'base wire scheduler bundle core control local cluster visor api cli'.split(' ');
const TREE = {
  ...Object.fromEntries(NAMES.map((name) => [`packages/${name}/src/index.ts`, ''])),
  'packages/core/src/index.ts': "export { Job } from './job/job.js';\nexport type { Store } from './state/store.js';",
  'packages/core/src/job/job.ts': "import type { Store } from '../state/store.js';",
  'packages/core/src/state/store.ts': '',
  'packages/control/src/compose/plane.ts': '',
};

function check(files) {
  const folder = mkdtempSync(join(tmpdir(), 'visor-layout-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [path, text] of Object.entries({ ...TREE, ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), `${text}\n`);
  }
  const { status, stderr } = spawnSync(process.execPath, [SCRIPT, folder], { encoding: 'utf8' });
  return { status, stderr };
}

const from = (specifier, name = 'value') => `import { ${name} } from '${specifier}';`;

test.each([
  ['wire/src/a.ts', from('@taskvisor/core'), 'wire may import only base'],
  ['scheduler/src/a.ts', from('node:fs'), 'does no I/O'],
  ['core/src/job/a.ts', from('@taskvisor/local'), 'core may import only'],
  ['bundle/src/a.ts', from('@taskvisor/wire'), 'bundle may import only'],
  ['local/src/a.ts', from('@taskvisor/cluster'), 'local may import only'],
  ['cluster/src/a.ts', from('@taskvisor/visor'), 'cluster may import only'],
  ['visor/src/a.ts', from('@taskvisor/api'), 'visor may import only'],
  ['visor/src/a.ts', "const { Job } = await import('@taskvisor/core');", 'visor may import only'],
  ['api/src/a.ts', from('@taskvisor/cli'), 'api may import only'],
  ['core/src/job/a.ts', from('../../../wire/src/index.js'), 'by its name'],
  ['cluster/src/a.ts', "export { Job } from '@taskvisor/core';", 'pass on'],
  ['store-nats/src/a.ts', from('@taskvisor/core', '\n  Job as Other,\n  type Store,\n'), 'core/state'],
  ['core/src/state/a.ts', from('../job/job.js'), 'job is not a layer below state'],
  ['core/src/agent/a.ts', from('../job/job.js'), 'job is not a layer below agent'],
  ['control/src/nats/a.ts', from('../compose/plane.js'), 'compose is not a layer below nats'],
  ['core/src/a.ts', '', 'not among the layers'],
  ['new/src/a.ts', '', 'not in the table'],
  ['../agents/check/src/a.ts', from('@taskvisor/base'), 'only the public API'],
])('the lint refuses %s with %s', (file, text, reason) => {
  expect(check({ [`packages/${file}`]: text })).toEqual({ status: 1, stderr: expect.stringContaining(reason) });
});

test('the lint names the files of a circle, even one of types', () => {
  const files = { 'packages/wire/src/a.ts': from('./b.js'), 'packages/wire/src/b.ts': from('./a.js', 'type A') };
  expect(check(files).stderr).toMatch(/A circle: \S+a\.ts > \S+b\.ts > \S+a\.ts/);
});

test('the lint allows what the table does', () => {
  const files = {
    'packages/core/src/loops/a.ts': `${from('@taskvisor/wire')}\n${from('../job/job.js')}`,
    'packages/store-nats/src/a.ts': `${from('@taskvisor/base')}\n${from('@taskvisor/core', 'type Store as Job')}`,
  };
  expect(check(files)).toEqual({ status: 0, stderr: '' });
});
