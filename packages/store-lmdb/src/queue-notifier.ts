import { closeSync, type FSWatcher, openSync, utimesSync, watch } from 'node:fs';
import { join } from 'node:path';

// Nobody rings for a lease that runs out, and a sender may die between its commit and its ring.
const LOOK_AGAIN_MS = 500;
// The system limits how many may watch files.
const UNWATCHED_LOOK_AGAIN_MS = 25;

/** Wakes the consumers of every thread and process when items become free: an empty file, which they watch. */
export class QueueNotifier {
  private readonly path: string;
  private readonly sleepers = new Set<() => void>();
  private watcher: FSWatcher | undefined;
  private listeners = 0;
  /** How often it has been heard. */
  rings = 0;

  constructor(folder: string) {
    this.path = join(folder, 'queue-bell');
    closeSync(openSync(this.path, 'a', 0o600));
  }

  ring(): void {
    this.hear();
    try {
      const now = new Date();
      utimesSync(this.path, now, now);
    } catch {
      // The items are stored, and consumers look again by themselves.
    }
  }

  /** Hears others' rings, until what it returns is called. */
  listen(): () => void {
    this.listeners++;
    try {
      this.watcher ??= watch(this.path, () => this.hear()).on('error', () => this.stopWatching());
    } catch {
      // They sleep more lightly instead.
    }
    return () => {
      if (--this.listeners === 0) this.stopWatching();
    };
  }

  /** Until the next ring, at most. */
  sleep(mostMs: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.sleepers.delete(wake);
        signal.removeEventListener('abort', wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.min(mostMs, this.watcher ? LOOK_AGAIN_MS : UNWATCHED_LOOK_AGAIN_MS));
      this.sleepers.add(wake);
      signal.addEventListener('abort', wake);
    });
  }

  private hear(): void {
    this.rings++;
    for (const wake of this.sleepers) wake();
  }

  private stopWatching(): void {
    this.watcher?.close();
    this.watcher = undefined;
  }
}
