import type { NodeInfo } from '@taskvisor/base';
import { compareNames } from '@taskvisor/control';
import type { SilentNode } from '@taskvisor/core';

const REVIEW_MS = 5000;

type Kind = 'silent' | 'vanished';

/** The nodes that a job expects and does not have. One that is taken off the roster is no longer expected. */
export class MissedNodes {
  private readonly nodes = new Map<string, SilentNode & { kind: Kind }>();
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly rosterNames: () => Promise<string[]>) {}

  add(node: NodeInfo, error: Error, kind: Kind): void {
    this.nodes.set(node.name, { node, error, kind });
    this.reviewLater();
  }

  delete(name: string): void {
    this.nodes.delete(name);
  }

  /** By name. */
  list(kind: Kind): SilentNode[] {
    const nodes = [...this.nodes.values()].filter((missed) => missed.kind === kind);
    return nodes.sort((a, b) => compareNames(a.node.name, b.node.name));
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
  }

  private reviewLater(): void {
    if (this.isClosed || this.nodes.size === 0) return;
    this.timer ??= setTimeout(() => void this.review(), REVIEW_MS).unref();
  }

  private async review(): Promise<void> {
    try {
      const expected = new Set(await this.rosterNames());
      for (const name of this.nodes.keys()) if (!expected.has(name)) this.nodes.delete(name);
    } catch {
      // NATS is out, and the next review tries again.
    }
    this.timer = undefined;
    this.reviewLater();
  }
}
