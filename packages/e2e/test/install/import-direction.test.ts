import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attempt, checkout, scratchFolder, writeFiles } from './checkout.js';

async function lint(name: string, specifier: string) {
  using folder = scratchFolder();
  writeFiles(folder.path, {
    'biome.json': readFileSync(join(checkout, 'biome.json'), 'utf8'),
    [`packages/${name}/src/sample.ts`]: `import { value } from '${specifier}';\n\nexport const copy = value;\n`,
  });
  return await attempt(folder.path, [
    join(checkout, 'node_modules/.bin/biome'),
    'lint',
    '--vcs-enabled=false',
    'packages',
  ]);
}

test.each([
  ['wire', '@taskvisor/core'],
  ['scheduler', 'node:fs'],
  ['core', '@taskvisor/local'],
  ['bundle', '@taskvisor/wire'],
  ['local', '@taskvisor/cluster'],
  ['cluster', '@taskvisor/visor'],
  ['visor', '@taskvisor/api'],
  ['api', '@taskvisor/cli'],
  ['core', '../../wire/src/visor-error.js'],
])('the linter refuses that %s imports %s', async (name, specifier) => {
  expect(await lint(name, specifier)).toMatchObject({
    ok: false,
    stderr: expect.stringContaining('noRestrictedImports'),
  });
});

test('the linter lets core import wire', async () => {
  expect(await lint('core', '@taskvisor/wire')).toMatchObject({ ok: true });
});
