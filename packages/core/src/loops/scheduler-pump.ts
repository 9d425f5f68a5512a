import { Fifo } from '@taskvisor/base';
import { type Effect, type Event, Scheduler } from '@taskvisor/scheduler';
import type { Loop } from './loop.js';

// A longer stretch without even a tick means that the master was busy. It counts as this much, so that what agents
// said meanwhile is read before one is taken for stuck or slow.
const LONGEST_STEP_MS = 10 * Scheduler.TICK_MS;

export interface PumpHost {
  apply(effect: Effect): void;
  /** Called for a loop that was touched, once the effects at hand are carried out. */
  attend(loop: Loop): void;
  beforeTick(): void;
}

/** Gives the scheduler its events and its clock, and hands on its effects in order. */
export class SchedulerPump {
  readonly scheduler = new Scheduler();
  private readonly host: PumpHost;
  private readonly touched = new Fifo<Loop>();
  private readonly effects = new Fifo<Effect>();
  private carryingOut = false;
  private isClosed = false;
  private ticker: NodeJS.Timeout | undefined;
  private lastEventMs = performance.now();
  private awakeMs = 0;

  constructor(host: PumpHost) {
    this.host = host;
  }

  tell(event: Event): void {
    if (this.isClosed) return;
    const nowMs = performance.now();
    this.awakeMs += Math.min(nowMs - this.lastEventMs, LONGEST_STEP_MS);
    this.lastEventMs = nowMs;
    for (const effect of this.scheduler.handle(event, this.awakeMs)) this.effects.push(effect);
    this.carryOut();
  }

  touch(loop: Loop): void {
    if (!loop.touched) this.touched.push(loop);
    loop.touched = true;
  }

  /** Effects and users' callbacks lead to more events. One caller handles them all, so their order is kept. */
  carryOut(): void {
    if (this.carryingOut) return;
    this.carryingOut = true;
    try {
      for (;;) {
        const effect = this.effects.shift();
        if (effect) this.host.apply(effect);
        else if (this.touched.length > 0) this.attendToTouched();
        else break;
      }
    } finally {
      this.carryingOut = false;
    }
    if (this.scheduler.needsTicks && !this.isClosed) this.ticker ??= setInterval(() => this.tick(), Scheduler.TICK_MS);
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.ticker);
  }

  private tick(): void {
    if (!this.scheduler.needsTicks) {
      clearInterval(this.ticker);
      this.ticker = undefined;
    }
    this.host.beforeTick();
    this.tell({ kind: 'tick' });
  }

  private attendToTouched(): void {
    for (let left = this.touched.length; left > 0; left--) {
      const loop = this.touched.shift() as Loop;
      loop.touched = false;
      this.host.attend(loop);
    }
  }
}
