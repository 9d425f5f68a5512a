import { closeSync, type FSWatcher, openSync, utimesSync, watch } from 'node:fs';
import { join } from 'node:path';

// No notification is sent when a lease runs out, and a sender may die between its commit and its notification.
const POLL_MS = 500;
// For when the file cannot be watched: the system limits the number of watchers.
const UNWATCHED_POLL_MS = 25;

/**
 * Wakes the consumers of every thread and process when items become free, by touching an empty file that they watch.
 */
export class QueueNotifier {
  private readonly path: string;
  private readonly sleepers = new Set<() => void>();
  private watcher: FSWatcher | undefined;
  private listeners = 0;
  /** How many notifications have arrived. */
  notifications = 0;

  constructor(folder: string) {
    // Released versions watch this file too, so it keeps this name.
    this.path = join(folder, 'queue-bell');
    closeSync(openSync(this.path, 'a', 0o600));
  }

  notify(): void {
    this.onNotified();
    try {
      const now = new Date();
      utimesSync(this.path, now, now);
    } catch {
      // The items are stored, and consumers also poll.
    }
  }

  /** Receives the notifications of other threads and processes, until the returned function is called. */
  listen(): () => void {
    this.listeners++;
    try {
      this.watcher ??= watch(this.path, () => this.onNotified()).on('error', () => this.stopWatching());
    } catch {
      // Consumers poll more often instead.
    }
    return () => {
      if (--this.listeners === 0) this.stopWatching();
    };
  }

  /** Waits for the next notification, or until it is time to poll. */
  sleep(mostMs: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.sleepers.delete(wake);
        signal.removeEventListener('abort', wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.min(mostMs, this.watcher ? POLL_MS : UNWATCHED_POLL_MS));
      this.sleepers.add(wake);
      signal.addEventListener('abort', wake);
    });
  }

  private onNotified(): void {
    this.notifications++;
    for (const wake of this.sleepers) wake();
  }

  private stopWatching(): void {
    this.watcher?.close();
    this.watcher = undefined;
  }
}
