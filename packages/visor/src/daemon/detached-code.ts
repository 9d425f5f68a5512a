import type { KeyObject } from 'node:crypto';
import { isOrder, MAX_CODE_IN_USE, verifyOrder } from '@taskvisor/cluster';

/** The shipments of the detached jobs whose master runs on this node, which the cluster must not drop. */
export class DetachedCode {
  private readonly digests = new Map<string, string>();

  /** Takes note of a command that the visor has answered. */
  note(payload: Uint8Array, operatorKey: KeyObject): void {
    try {
      const order = isOrder(payload) ? verifyOrder(payload, operatorKey) : undefined;
      if (order?.kind === 'detach') this.digests.set(order.job, order.digest);
    } catch {
      // The visor has refused it too.
    }
  }

  /** Forgets every job but these, and gives their digests. */
  inUseBy(jobs: string[]): string[] {
    for (const job of this.digests.keys()) if (!jobs.includes(job)) this.digests.delete(job);
    return [...new Set(this.digests.values())].slice(0, MAX_CODE_IN_USE);
  }
}
