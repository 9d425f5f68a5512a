import { expect, test } from 'vitest';
import { runScript } from '../../testkit/src/run-script.js';

const HOOKED = `
  import { hookProcess, makeBlocking } from '../src/process-hooks.js';
  hookProcess({
    message: (text) => {
      console.log('hook: ' + text);
      process.disconnect();
    },
    uncaught: (error) => console.log('uncaught: ' + error.message),
    exit: (code) => console.log('exit: ' + code),
  });`;
const printed = async (script) => (await runScript(import.meta.url, script)).stdout;

test.each(['throw new Error("oh")', 'Promise.reject(new Error("oh"))'])('the hooks hear of %s', async (failure) => {
  const script = `${HOOKED} process.on('exit', () => console.log('listener')); ${failure};`;
  expect(await printed(script)).toBe('uncaught: oh\nlistener\nexit: 1\n');
});

test("a message goes to the hook, and not to the program's listeners", async () => {
  const script = `${HOOKED}
    import { spawn } from 'node:child_process';
    if (process.send) process.on('message', () => console.log('listener'));
    else spawn(process.execPath, ['-e', SCRIPT], { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] }).send('hello');`;
  expect(await printed(script)).toBe('hook: hello\nexit: 0\nexit: 0\n');
});

test('a blocking write is whole though the process is killed right after it', async () => {
  const script = `${HOOKED}
    makeBlocking(process.stdout);
    process.stdout.write(Buffer.alloc(8_000_000, 'x'));
    process.kill(process.pid, 'SIGKILL');`;
  expect((await printed(script)).length).toBe(8_000_000);
});
