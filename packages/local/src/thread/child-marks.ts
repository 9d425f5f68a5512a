// Uses a private part of Node: `ChildProcess.prototype.spawn`, and its `envPairs`.
import type { ChildProcess } from 'node:child_process';
import { createRequire, syncBuiltinESMExports } from 'node:module';
import { MARK_VARIABLE, type ThreadNote } from './thread-order.js';

type Spawn = (this: ChildProcess, options: { envPairs?: string[] }) => unknown;
type Options = { env?: NodeJS.ProcessEnv | undefined };

/**
 * Threads share a process group, so the system cannot say which agent a child belongs to. This gives each child of
 * this thread a variable that its own children inherit, by which the master finds them all when the agent ends.
 */
export function markChildren(mark: string, note: (note: ThreadNote) => void): void {
  // Not imported, since masters load this module too.
  const childProcess: typeof import('node:child_process') = createRequire(process.execPath)('node:child_process');
  const prototype = childProcess.ChildProcess.prototype as unknown as { spawn: Spawn };
  const { spawn } = prototype;
  prototype.spawn = function (options) {
    note({ kind: 'spawning' });
    options.envPairs?.push(`${MARK_VARIABLE}=${mark}`);
    const result = spawn.call(this, options);
    const { pid } = this;
    if (pid !== undefined) {
      note({ kind: 'spawned', pid });
      this.once('exit', () => note({ kind: 'reaped', pid }));
    }
    return result;
  };

  for (const name of ['spawnSync', 'execSync', 'execFileSync'] as const) {
    const original = childProcess[name] as (...args: unknown[]) => unknown;
    Reflect.set(childProcess, name, (command: unknown, ...rest: unknown[]) => {
      note({ kind: 'spawning' });
      const options = rest.find((arg) => arg && !Array.isArray(arg)) as Options | undefined;
      const marked = { ...options, env: { ...(options?.env ?? process.env), [MARK_VARIABLE]: mark } };
      return original(command, ...rest.filter(Array.isArray), marked);
    });
  }
  syncBuiltinESMExports();
}
