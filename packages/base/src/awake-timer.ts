const TICK_MS = 100;

/**
 * Calls `onElapsed` once this thread has been awake for `durationMs`. A stretch in which it was busy or stopped counts
 * as one tick, so what a peer sent meanwhile is read before the peer is blamed. Returns the way to cancel.
 */
export function startAwakeTimer(durationMs: number, onElapsed: () => void): () => void {
  let ticksLeft = Math.max(2, Math.ceil(durationMs / TICK_MS));
  const timer = setInterval(() => {
    if (--ticksLeft > 0) return;
    clearInterval(timer);
    onElapsed();
  }, TICK_MS);
  return () => clearInterval(timer);
}

/** Waits for `work` to end, however it does, but for no more than `durationMs` awake. */
export function waitAtMost(durationMs: number, work: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const cancelTimer = startAwakeTimer(durationMs, resolve);
    const done = (): void => {
      cancelTimer();
      resolve();
    };
    work.then(done, done);
  });
}
