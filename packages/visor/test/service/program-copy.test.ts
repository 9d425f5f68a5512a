import { mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { copyProgram } from '../../src/service/program-copy.js';
import { temporaryFolder } from './fake-machine.js';

test('a program in a private home folder is copied whole, with each version of a dependency', () => {
  const home = join(temporaryFolder(), 'home');
  const files = {
    node: '',
    'node_modules/app/package.json': '{ "dependencies": { "a": "", "b": "" }, "optionalDependencies": { "gone": "" } }',
    'node_modules/app/dist/cli.cjs': "module.exports = [require('a'), require('b')]",
    'node_modules/a/package.json': '{ "dependencies": { "b": "" } }',
    'node_modules/a/index.js': "module.exports = require('b')",
    'node_modules/a/node_modules/b/package.json': '{}',
    'node_modules/a/node_modules/b/index.js': 'module.exports = 1',
    'node_modules/b/package.json': '{ "dependencies": { "a": "" } }',
    'node_modules/b/index.js': 'module.exports = 2',
  };
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(home, name)), { recursive: true, mode: 0o700 });
    writeFileSync(join(home, name), text, { mode: name === 'node' ? 0o700 : 0o600 });
  }
  const copy = join(temporaryFolder(), 'copy');
  copyProgram({ packageFolder: join(home, 'node_modules/app'), node: join(home, 'node') }, copy);
  rmSync(home, { recursive: true });

  expect(createRequire(import.meta.url)(join(copy, 'dist/cli.cjs'))).toEqual([1, 2]);
  const modes = ['bin/node', 'dist', 'dist/cli.cjs'].map((name) => statSync(join(copy, name)).mode & 0o777);
  expect(modes).toEqual([0o755, 0o755, 0o644]);
});
