import type { Plan } from './plan.js';
import type { Effect } from './product.js';
import { check } from './world.js';

// What a broken node may fail, beside what its agents were given before it failed its first item.
const MAX_TRIALS = 10;

/** Checks that a broken node cannot take and fail most of a loop. */
export class NodeLedger {
  count = 0;
  /** The node on which the task `picky` fails, for a while or for good. */
  broken: string | undefined;
  /** The job has one loop, whose items fail nowhere else, and another node to run them. */
  isSound = false;
  #brokenAgents = 0;
  #eaten = 0;
  #isSetAside = false;

  joined(node: string): void {
    if (node === this.broken) this.#brokenAgents++;
  }

  failsOn(plan: Plan, node: string): boolean {
    return plan.task === 'picky' && node === this.broken;
  }

  judged({ kind, node }: Extract<Effect, { node: string }>): void {
    check(this.count > 1, () => `Node ${node} was set aside, though the job has no other.`);
    if (!this.isSound) return;
    check(node === this.broken, () => `Node ${node} was set aside, though nothing fails there.`);
    this.#isSetAside = kind === 'node-set-aside';
  }

  failed(plan: Plan, node: string, index: number, isStopped: boolean): void {
    if (!this.isSound || isStopped || node !== this.broken) return;
    check(plan.retries === 0, () => `Item ${index} spent its retries on the broken node.`);
    check(!this.#isSetAside, () => `Item ${index} failed on a node that was set aside.`);
    const most = MAX_TRIALS + this.#brokenAgents * plan.concurrency;
    check(++this.#eaten <= most, () => `The broken node ate more than ${most} items.`);
  }
}
