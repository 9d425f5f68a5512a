import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { MessagePort } from 'node:worker_threads';

// A registered symbol, since the runtime is several bundles, each with its own copy of this module.
const MARK = Symbol.for('taskvisor.internal');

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

/** The sockets, ports, servers and child processes that keep this thread's event loop alive. */
export function activeHandles(): object[] {
  // Its documented successor gives only the names of types.
  return (process as unknown as { _getActiveHandles(): object[] })._getActiveHandles();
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

// A Worker keeps its handle and ports under symbols.
function markThread(message: unknown): void {
  const { worker } = message as { worker: object };
  for (const key of Object.getOwnPropertySymbols(worker)) {
    const part: unknown = Reflect.get(worker, key);
    if (part instanceof MessagePort || part?.constructor?.name === 'Worker') markInternal(part as object);
  }
}
