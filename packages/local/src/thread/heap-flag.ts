// Uses private behaviour of V8: when it reads its flag for the size of the heap.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import type { Worker } from 'node:worker_threads';

const FLAG = /--max[-_]old[-_]space[-_]size=\d+/g;

// Counted over all jobs, since they share V8's flag.
let startingThreads = 0;

/**
 * V8 holds `--max-old-space-size` for the whole process, and lets it override a thread's own limit. It reads the flag
 * only when it makes a heap, so the flag is lifted while `start` brings a thread online.
 */
export function withoutHeapFlag(start: () => Worker): Worker {
  const flag = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ').match(FLAG)?.at(-1);
  if (flag === undefined) return start();
  const { setFlagsFromString }: typeof import('node:v8') = createRequire(process.execPath)('node:v8');
  const restore = (): void => {
    if (--startingThreads === 0) setFlagsFromString(flag);
  };
  if (startingThreads++ === 0) setFlagsFromString('--max-old-space-size=0');
  try {
    const thread = start();
    Promise.race([once(thread, 'online'), once(thread, 'exit')]).then(restore, restore);
    return thread;
  } catch (error) {
    restore();
    throw error;
  }
}
