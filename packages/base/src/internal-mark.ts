import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { activeHandles, handlesOfWorker } from './node-handles.js';

// A registered symbol, since the runtime is several bundles, each with its own copy of this module.
const MARK = Symbol.for('taskvisor.internal');
const HELPER = Symbol.for('taskvisor.helper');

/**
 * Marks a handle, timer or signal listener as the runtime's own: it never wakes the program's code by itself. A group
 * can prove a deadlock only while all that is pending has this mark. `timers` counts those that a library keeps for as
 * long as this handle is open, and does not hand out.
 */
export function markInternal<T extends object>(resource: T, timers = 0): T {
  if (!(MARK in resource)) Object.defineProperty(resource, MARK, { value: timers });
  return resource;
}

/** The `timers` of its mark, or `undefined` if it has none. */
export function internalMarkOf(resource: object): number | undefined {
  return Reflect.get(resource, MARK);
}

/** Marks the handles and threads that `open` has made by the time it returns. */
export function openInternal<T>(open: () => T): T {
  const before = new Set(activeHandles());
  subscribe('worker_threads', markThread);
  try {
    const opened = open();
    for (const handle of activeHandles()) if (!before.has(handle)) markInternal(handle);
    return opened;
  } finally {
    unsubscribe('worker_threads', markThread);
  }
}

/**
 * Marks the threads that `open` starts as helpers that only answer this one, and keep it alive while it waits for that.
 * They wake the program's code only then.
 */
export function openHelperThread(open: () => void): void {
  const markHelper = (message: unknown): void => {
    for (const handle of handlesOfWorker((message as { worker: object }).worker)) Reflect.set(handle, HELPER, true);
  };
  subscribe('worker_threads', markHelper);
  try {
    openInternal(open);
  } finally {
    unsubscribe('worker_threads', markHelper);
  }
}

/** Whether a handle is one of a thread from {@link openHelperThread}. */
export function isHelperHandle(handle: object): boolean {
  return HELPER in handle;
}

function markThread(message: unknown): void {
  for (const handle of handlesOfWorker((message as { worker: object }).worker)) markInternal(handle);
}
