import type { Clock } from './clock.js';
import type { Effect, Event } from './product.js';

const ONE_WAY_MS = 1;

type Batch = Extract<Effect, { kind: 'send' }> & { arrivedMs: number };

/** An agent that works off its batches in order, and gives each item's index as its value. */
export class Agent {
  private readonly waiting: Batch[] = [];
  private isBusy = false;
  private isPinged = false;
  private isAlive = true;

  constructor(
    private readonly id: number,
    private readonly itemMs: number,
    private readonly clock: Clock,
    private readonly master: (event: Event) => void,
  ) {}

  order(effect: Effect): void {
    this.clock.after(ONE_WAY_MS, () => this.obey(effect));
  }

  end(): void {
    this.tell({ kind: 'agent-lost', agent: this.id, cause: { kind: 'gone' } });
    this.isAlive = false;
  }

  private obey(effect: Effect): void {
    if (effect.kind === 'send') this.waiting.push({ ...effect, arrivedMs: this.clock.nowMs });
    else if (effect.kind === 'take-back') this.giveBack(effect.slot, effect.use);
    else if (effect.kind === 'kill') this.end();
    else if (effect.kind === 'cancel')
      for (const batch of this.waiting) if (batch.loop === effect.loop) batch.count = 0;
    if (!this.isBusy) this.runNext();
  }

  private giveBack(slot: number, use: number): void {
    const batch = this.waiting.find((other) => other.slot === slot && other.use === use);
    if (batch) batch.count = 0;
    this.isPinged = true;
    const started = batch ? 0 : Number.MAX_SAFE_INTEGER;
    this.tell({ kind: 'taken-back', agent: this.id, slot, started, elsewhere: false });
  }

  private runNext(): void {
    if (this.isPinged) this.tell({ kind: 'agent-heard', agent: this.id });
    this.isPinged = false;
    const batch = this.waiting.shift();
    this.isBusy = batch !== undefined;
    if (batch === undefined) return;
    const { slot, start, count } = batch;
    const workMs = count * this.itemMs;
    this.clock.after(workMs, () => {
      const values = Array.from({ length: count }, (_, at) => start + at);
      const spans = count > 0 ? [0, count] : [];
      const cost = { workMs, bytes: 8 * count, heldMs: this.clock.nowMs - batch.arrivedMs };
      this.tell({ kind: 'reported', agent: this.id, slot, spans, values, failures: [], ...cost, final: true });
      this.runNext();
    });
  }

  private tell(event: Event): void {
    if (this.isAlive) this.clock.after(ONE_WAY_MS, () => this.master(event));
  }
}
