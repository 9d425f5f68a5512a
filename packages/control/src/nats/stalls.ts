const TICK_MS = 100;
const STALL_MS = 500;

/**
 * Runs `action` again if it failed and this thread was held up meanwhile. Our timeouts and the peer's run on while the
 * program computes, so such a failure says nothing about the peer. `mayBeStall` can rule that out for an error.
 */
export async function retryAfterStalls<T>(
  action: () => Promise<T>,
  signal?: AbortSignal,
  mayBeStall: (error: Error) => boolean = () => true,
): Promise<T> {
  for (;;) {
    let lastTickMs = performance.now();
    let hasStalled = false;
    const tick = () => {
      hasStalled ||= performance.now() - lastTickMs > STALL_MS;
      lastTickMs = performance.now();
    };
    const timer = setInterval(tick, TICK_MS).unref();
    try {
      return await action();
    } catch (error) {
      tick();
      if (!hasStalled || signal?.aborted || !mayBeStall(error as Error)) throw error;
    } finally {
      clearInterval(timer);
    }
  }
}
