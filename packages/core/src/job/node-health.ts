const FIRST_REST_MS = 5000;
const MAX_REST_MS = 300_000;

/**
 * The nodes that are in doubt, because an agent died there before it had finished an item and none has finished one
 * since. The item or the node may be at fault, and only a run elsewhere can tell. So the node rests, twice as long each
 * time, and is then tried again.
 */
export class NodeHealth {
  private readonly doubts = new Map<string, { restMs: number; timer: NodeJS.Timeout | undefined; error: Error }>();

  constructor(private readonly onRested: () => void) {}

  isInDoubt(node: string): boolean {
    return this.doubts.has(node);
  }

  /** Why a node rests now, if it does. */
  restOf(node: string): { restMs: number; error: Error } | undefined {
    const doubt = this.doubts.get(node);
    return doubt?.timer && doubt;
  }

  doubt(node: string, error: Error): void {
    const last = this.doubts.get(node);
    if (last?.timer) return;
    const restMs = last ? Math.min(MAX_REST_MS, 2 * last.restMs) : FIRST_REST_MS;
    const timer = setTimeout(() => {
      this.doubts.set(node, { restMs, timer: undefined, error });
      this.onRested();
    }, restMs).unref();
    this.doubts.set(node, { restMs, timer, error });
  }

  /** False if it was not in doubt. */
  clear(node: string): boolean {
    clearTimeout(this.doubts.get(node)?.timer);
    return this.doubts.delete(node);
  }

  close(): void {
    for (const node of [...this.doubts.keys()]) this.clear(node);
  }
}
