import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { guardChannel } from '../../src/jobs/channel-guard.js';

test.each([
  ["process.send('hello')", ['hello']],
  ["fs.writeSync(3, 'no JSON\\n')", ['garbage']],
  ["fs.writeSync(3, 'no line')", ['garbage']],
])('the guard sees what a child writes with %s before Node does', async (script, expected) => {
  const child = spawn(process.execPath, ['-e', script], { stdio: ['ignore', 'ignore', 'ignore', 'ipc'] });
  const seen = [];
  guardChannel(child, () => seen.push('garbage'));
  child.on('message', (message) => seen.push(message));
  await once(child, 'close');
  expect(seen).toEqual(expected);
});
