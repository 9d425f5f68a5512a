import { existsSync } from 'node:fs';
import { isMainThread, type Worker } from 'node:worker_threads';
import { log, markInternal } from '@taskvisor/base';
import { forceExit } from './forced-exit.js';

const EXIT_WAIT_MS = 500;
// On a crowded machine, a thread that is merely slow to stop has gone by then.
const WARN_AFTER_MS = 3000;

/** An agent's thread, as far as the end of the process is concerned. */
export interface LivingThread {
  readonly worker: Worker;
  /** On Linux, a folder that exists for as long as the thread does. */
  readonly procFolder: string | undefined;
  /** Ends its children and shuts its gate, without a turn of the event loop. */
  prepareToStop(): void;
}

// These belong to no job: a thread can outlive its job, and the process's exit must stop them all.
const living = new Set<LivingThread>();
const blocked = new Set<LivingThread>();
/** One warning stands for all, while its thread is there. */
let warnedOf: LivingThread | undefined;
let fatal: { thrown: unknown } | undefined;

/** Tracks a thread until it has really ended, which may be long after its job has. */
export function trackThread(thread: LivingThread): void {
  if (living.size === 0) process.on('uncaughtExceptionMonitor', noteFatal).prependListener('exit', stopThreadsAtExit);
  living.add(thread);
  thread.worker.once('exit', () => {
    living.delete(thread);
    blocked.delete(thread);
    if (living.size === 0) process.off('uncaughtExceptionMonitor', noteFatal).off('exit', stopThreadsAtExit);
  });
}

/** Goes on without a thread that does not stop. It runs no more JavaScript, and ends when its call returns. */
export function leaveBehind(thread: LivingThread): void {
  if (!living.has(thread)) return;
  blocked.add(thread);
  thread.worker.unref();
  // Each pipe holds listeners on the process's own streams, and Node warns of more than ten.
  for (const output of [thread.worker.stdout, thread.worker.stderr]) output.unpipe();
  const warning = setTimeout(() => {
    if (!blocked.has(thread) || (warnedOf && blocked.has(warnedOf))) return;
    warnedOf = thread;
    log.warn(
      'The thread of an agent is blocked in a system call or in native code, and stays until that returns. ' +
        'Agents that are processes can be ended there: pass --processes, or set the option "processes: true".',
    );
  }, WARN_AFTER_MS);
  markInternal(warning.unref());
}

/** How many threads were left behind, and are still there. */
export function countBlockedThreads(): number {
  return blocked.size;
}

function stopThreadsAtExit(code: number): void {
  for (const thread of living) thread.prepareToStop();
  for (const thread of living) void thread.worker.terminate();
  const isThere = (thread: LivingThread): boolean =>
    thread.procFolder === undefined ? blocked.has(thread) : existsSync(thread.procFolder);
  const endMs = performance.now() + EXIT_WAIT_MS;
  const pause = new Int32Array(new SharedArrayBuffer(4));
  const isStopping = (thread: LivingThread): boolean => !blocked.has(thread) && isThere(thread);
  while ([...living].some(isStopping) && performance.now() < endMs) Atomics.wait(pause, 0, 0, 1);
  if (!isMainThread || ![...living].some(isThere)) return;

  // Node would do these two things next, and then wait for the thread.
  try {
    const listeners = process.rawListeners('exit');
    for (const listener of listeners.slice(listeners.indexOf(stopThreadsAtExit) + 1)) listener.call(process, code);
    if (fatal) console.error(fatal.thrown);
  } finally {
    forceExit(Number(process.exitCode ?? code));
  }
}

function noteFatal(thrown: unknown): void {
  if (process.listenerCount('uncaughtException') === 0) fatal = { thrown };
}
