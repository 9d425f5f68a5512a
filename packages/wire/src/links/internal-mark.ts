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

/** The timers that keep this thread's event loop alive. */
export function countActiveTimers(): number {
  return process.getActiveResourcesInfo().filter((type) => type === 'Timeout').length;
}

/** Marks the handles that `open` has made by the time it returns. The timers that it has set must end with them. */
export function openInternal<T>(open: () => T): T {
  const before = new Set(activeHandles());
  const timersBefore = countActiveTimers();
  const opened = open();
  const timers = countActiveTimers() - timersBefore;
  const handles = activeHandles().filter((handle) => !before.has(handle));
  for (const [at, handle] of handles.entries()) markInternal(handle, at === 0 ? timers : 0);
  return opened;
}
