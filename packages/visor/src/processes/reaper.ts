import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { startChild } from './child.js';

/** Starts children that cannot outlive this process, even if it is killed. */
export interface Reaper {
  spawn: typeof startChild;
  /** Kills the children that are left, and cleans up. */
  close(): Promise<void>;
}

// Each line of input lists the live children. The input ends when this process does, however that comes about.
const KILL_CHILDREN = `
trap '' HUP INT TERM
while read -r line; do pids=$line; done
[ -z "$pids" ] || { kill -9 $pids; sleep 1; }
`;

/**
 * The work is done by a shell that waits beside this process: it is small, and outlives a kill of every Node
 * process. `cleanUp` is more for it to do at the end; the script reads its arguments as $1 and on.
 */
export function startReaper(cleanUp: { script: string; args: string[] } = { script: '', args: [] }): Reaper {
  if (process.platform === 'win32') return { spawn: startChild, close: async () => {} };
  const shell = spawn('/bin/sh', ['-c', KILL_CHILDREN + cleanUp.script, 'visor-reaper', ...cleanUp.args], {
    detached: true,
    env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // Without the shell, an orderly close still works.
  const ended = once(shell, 'exit').catch(() => {});
  shell.stdin.on('error', () => {});
  const pids = new Set<number>();
  const report = () => shell.stdin.write(`${[...pids].join(' ')}\n`);
  return {
    spawn(program, args, options) {
      const child = startChild(program, args, options);
      if (child.pid === 0) return child;
      pids.add(child.pid);
      report();
      void child.ended.then(() => pids.delete(child.pid) && report());
      return child;
    },
    async close() {
      shell.stdin.end();
      await ended;
    },
  };
}
