import { activeHandles, internalMarkOf, isHelperHandle } from '@taskvisor/base';

/**
 * Whether anything that Node lists could run the program's code in this thread again: a timer, a socket, a child
 * process, a file operation or a signal listener. What is not known to be the runtime's counts as the program's.
 */
export function hasPendingWork(): boolean {
  const handles = activeHandles();
  if (!handles.every(isRuntimes) || handles.some(isHelperHandle)) return true;
  // Beside the handles, this lists timers, immediates and requests.
  if (process.getActiveResourcesInfo().length > handles.length + countLibraryTimers()) return true;
  // Node itself listens for a terminal's change of size.
  const signals = process.eventNames().filter((name) => String(name).startsWith('SIG') && name !== 'SIGWINCH');
  return !signals.every((name) => process.listeners(name as NodeJS.Signals).every(isRuntimes));
}

/** Whether a handle, timer or listener never wakes the program's code by itself. */
export function isRuntimes(resource: object): boolean {
  return internalMarkOf(resource) !== undefined || resource === process.stdout || resource === process.stderr;
}

/** The timers that belong to the runtime's handles, and have no mark of their own. */
export function countLibraryTimers(): number {
  return activeHandles().reduce((sum, handle) => sum + (internalMarkOf(handle) ?? 0), 0);
}
