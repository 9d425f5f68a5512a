import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { expectFailure, visorCommand } from './visor-command.js';

/** A project whose own runtime lists these features, and only prints the flags that it is given. */
function projectWith(features) {
  const visor = visorCommand();
  const folder = join(visor.home, 'node_modules', 'taskvisor');
  mkdirSync(join(folder, 'dist'), { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "version": "0.0.7" }');
  writeFileSync(
    join(folder, 'dist', 'runtime.cjs'),
    `exports.FEATURES = ${JSON.stringify(features)};
     exports.runProgram = async (file, args, flags) => console.log(JSON.stringify({ args, flags }));`,
  );
  return (flags, args = []) => visor.run(['run', ...flags, join(visor.home, 'program.ts'), ...args]);
}

test('the runtime lists every flag of "visor run", and no other', async () => {
  const { stdout } = await visorCommand().run(['run', '--help']);
  const { FEATURES } = createRequire(import.meta.url)('../../../dist/runtime.cjs');
  const flags = stdout.match(/(?<=^ {2}(?:-\w, )?)--[a-z-]+/gm).filter((flag) => flag !== '--help');
  expect(FEATURES.filter((feature) => feature.startsWith('--')).sort()).toEqual(flags.sort());
});

test('a runtime that lists no features gets the first flags, and a later one is refused by name', async () => {
  const run = projectWith(undefined);
  expectFailure(await run(['--strict']), 1, "--strict needs a newer taskvisor than this project's, which is 0.0.7 in ");
  const { stdout } = await run(['--agents=2', '--file=a', '--env=B', '--processes'], ['--strict']);
  expect(JSON.parse(stdout)).toEqual({
    args: ['--strict'],
    flags: { agents: 2, files: ['a'], env: ['B'], processes: true },
  });
});

test('a runtime gets the flags that it lists, and all the others are named', async () => {
  const run = projectWith(['--strict', '--unknown-here']);
  expect(JSON.parse((await run(['--strict'])).stdout).flags).toEqual({ strict: true });
  expectFailure(await run(['--strict', '--memory=64', '--detach']), 1, '--memory and --detach need a newer');
});
