import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { runScript } from '../../../testkit/src/run-script.js';

test("Node's require asks the function that is replaced", async () => {
  const runtime = mkdtempSync(join(tmpdir(), 'visor-runtime-'));
  onTestFinished(() => rmSync(runtime, { recursive: true }));
  mkdirSync(join(runtime, 'dist'));
  writeFileSync(join(runtime, 'dist', 'index.cjs'), 'module.exports = "redirected";');
  const script = `
    import { createRequire } from 'node:module';
    import { redirectRuntime } from '../../src/program/runtime-redirect.js';
    redirectRuntime(${JSON.stringify(runtime)});
    console.log(createRequire(process.execPath)('taskvisor'));`;
  expect(await runScript(import.meta.url, script)).toMatchObject({ stdout: 'redirected\n', exitCode: 0 });
});
