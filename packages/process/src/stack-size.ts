import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';

/** What Node gives the code of a worker thread: 4 MiB, less a margin. */
export const THREAD_STACK_KB = 3904;

/** What V8 gives a process. */
const DEFAULT_STACK_KB = process.arch.startsWith('arm') ? 864 : 984;

// Read at load, since an agent's list of flags is emptied.
const ownStackFlag = process.execArgv.find((flag) => flag.startsWith('--stack-size='));
let systemLimitKb: number | undefined;

/** The flag for a stack as near to `wantedKb` as the system allows. Beyond that, an overflow would be a crash. */
export function stackFlags(wantedKb: number | undefined): string[] {
  if (wantedKb === undefined) return [];
  systemLimitKb ??= readSystemLimit();
  // Arguments and variables may take a quarter, and native code runs past V8's limit.
  const sizeKb = Math.floor(Math.min(wantedKb, systemLimitKb * 0.75 - 256));
  return sizeKb > DEFAULT_STACK_KB ? [`--stack-size=${sizeKb}`] : [];
}

/**
 * V8 takes compiled code, ours and Node's own, only under the flags that it was compiled with. It has read the size of
 * the stack by now, so the flag can go back to its default. Before the runtime loads, that saves an agent about 50 ms.
 */
export function resetStackFlag(): void {
  if (ownStackFlag === undefined) return;
  createRequire(process.execPath)('node:v8').setFlagsFromString(`--stack-size=${DEFAULT_STACK_KB}`);
}

/** If an agent's process has overflowed its stack: the remedy, if a thread has more. */
export function smallStackHint({ message }: Error): string | undefined {
  if (message !== 'Maximum call stack size exceeded' || ownStackFlag === `--stack-size=${THREAD_STACK_KB}`)
    return undefined;
  return (
    'This agent has a smaller stack than a thread. Upgrade Taskvisor on its node, and let the visor there have a ' +
    'stack of 8 MiB (ulimit -s 8192).'
  );
}

/** Zero where it is not known, as on Windows. */
function readSystemLimit(): number {
  try {
    const limit = execFileSync('/bin/sh', ['-c', 'ulimit -s'], { encoding: 'utf8', env: {}, stdio: 'pipe' }).trim();
    return limit === 'unlimited' ? Number.POSITIVE_INFINITY : Number(limit) || 0;
  } catch {
    return 0;
  }
}
