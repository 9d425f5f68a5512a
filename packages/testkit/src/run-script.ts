import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const TIMEOUT_MS = 60_000;

/**
 * Runs a script in a Node process of its own, for code that patches or ends its process. The script may import source
 * files, by their paths from `testUrl`. In a `new Worker(SCRIPT, { eval: true })` it runs again as a thread.
 */
export async function runScript(testUrl: string, script: string, flags: string[] = []) {
  const stdin = { contents: script, resolveDir: fileURLToPath(new URL('.', testUrl)) };
  const { outputFiles } = await build({ stdin, bundle: true, platform: 'node', write: false, logLevel: 'silent' });
  const code = outputFiles[0]?.text;
  const child = spawn(process.execPath, flags, { timeout: TIMEOUT_MS, killSignal: 'SIGKILL' });
  child.stdin.end(`globalThis.SCRIPT = ${JSON.stringify(code)}; (() => {${code}})();`);
  const [stdout, stderr, [exitCode]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { stdout, stderr, exitCode: exitCode as number | null };
}
