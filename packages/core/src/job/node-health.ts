const FIRST_BACKOFF_MS = 5000;
const MAX_BACKOFF_MS = 300_000;

/**
 * The nodes that are suspect, because an agent died there before it had finished an item and none has finished one
 * since. The item or the node may be at fault, and only a run elsewhere can tell. So the node gets no work for a
 * backoff that doubles each time, and is then tried again.
 */
export class NodeHealth {
  private readonly suspects = new Map<string, { backoffMs: number; timer: NodeJS.Timeout | undefined; error: Error }>();

  constructor(private readonly onBackoffOver: () => void) {}

  isSuspect(node: string): boolean {
    return this.suspects.has(node);
  }

  /** Why a node is in its backoff now, if it is. */
  backoffOf(node: string): { backoffMs: number; error: Error } | undefined {
    const doubt = this.suspects.get(node);
    return doubt?.timer && doubt;
  }

  markSuspect(node: string, error: Error): void {
    const last = this.suspects.get(node);
    if (last?.timer) return;
    const backoffMs = last ? Math.min(MAX_BACKOFF_MS, 2 * last.backoffMs) : FIRST_BACKOFF_MS;
    const timer = setTimeout(() => {
      this.suspects.set(node, { backoffMs, timer: undefined, error });
      this.onBackoffOver();
    }, backoffMs).unref();
    this.suspects.set(node, { backoffMs, timer, error });
  }

  /** False if it was not suspect. */
  clear(node: string): boolean {
    clearTimeout(this.suspects.get(node)?.timer);
    return this.suspects.delete(node);
  }

  close(): void {
    for (const node of [...this.suspects.keys()]) this.clear(node);
  }
}
