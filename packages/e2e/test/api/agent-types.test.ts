import { spawnSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, temporaryFolder } from '../cluster/rig.js';

test('the compiler checks both ends of a message, and infers args and results', () => {
  expectToCompile('agent-types');
});

test('a program may give an error any code, and can have its codes checked', () => {
  expectToCompile('error-types');
});

function expectToCompile(name: string): void {
  const folder = temporaryFolder();
  copyFileSync(new URL(`${name}.ts`, import.meta.url), join(folder, `${name}.mts`));
  const config = {
    extends: join(ROOT, 'tsconfig.base.json'),
    compilerOptions: { noEmit: true, typeRoots: [join(ROOT, 'node_modules/@types')] },
    files: [`${name}.mts`],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(config));

  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, '-p', folder], {
    encoding: 'utf8',
    timeout: 140_000,
  });
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: '', stderr: '' });
}
