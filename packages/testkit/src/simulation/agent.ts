import { Line } from './line.js';
import type { Route } from './network.js';
import { type Item, type Plan, resultOf } from './plan.js';
import type { AgentLost, Effect, Event, Reported } from './product.js';
import type { World } from './world.js';

export type Send = Extract<Effect, { kind: 'send' }>;

interface Batch extends Send {
  plan: Plan;
  receivedMs: number;
  isClosed: boolean;
  running: Set<number>;
  report: Pick<Reported, 'spans' | 'values' | 'failures' | 'workMs'>;
}

const SLICE_MS = 5;
const FAILS_AT_ONCE: Item = { kind: 'throws', costMs: 0.01, badAttempts: Number.POSITIVE_INFINITY, runs: 0 };
export const FAILURE = new Error('It went wrong.');

/** A model of an agent and its watchdog. It keeps to their protocol, and shares no code with them. */
export class Agent {
  readonly id: number;
  readonly route: Route;
  readonly line: Line;
  isAlive = true;
  readonly #world: World;
  readonly #tell: (event: Event) => void;
  readonly #slots = new Map<number, { use: number; started: number; isClosed: boolean }>();
  readonly #inbox: (() => void)[] = [];
  #batches: Batch[] = [];
  /** The synchronous item that holds the thread. */
  #current: AgentLost['culprit'];
  #lastLoop = 0;
  #sliceEndMs = 0;

  constructor(world: World, id: number, route: Route, tell: (event: Event) => void) {
    this.#world = world;
    this.id = id;
    this.route = route;
    this.#tell = tell;
    this.line = new Line(world, route);
  }

  get isIdle(): boolean {
    return this.#batches.length === 0;
  }

  send(send: Send, plan: Plan): void {
    this.#post(() => {
      this.#slot(send);
      const receivedMs = this.#world.nowMs;
      this.#batches.push({ ...send, plan, receivedMs, isClosed: false, running: new Set(), report: emptyReport() });
    });
  }

  cancel(loop: number): void {
    this.#post(() => {
      for (const batch of this.#batches.filter((each) => each.loop === loop)) {
        batch.isClosed = true;
        for (const position of batch.running) this.#record(batch, position, false, 0);
      }
    });
  }

  takeBack(claim: { slot: number; use: number }): void {
    const { id: agent, route } = this;
    route.carry(() => {
      if (!this.isAlive) return;
      const slot = this.#slot(claim);
      slot.isClosed = true;
      const elsewhere = this.#current !== undefined && this.#current.slot !== claim.slot;
      const answer: Event = { kind: 'taken-back', agent, slot: claim.slot, started: slot.started, elsewhere };
      route.carry(() => this.#tell(answer));
    });
    this.#post(() => this.line.post(1, () => this.#tell({ kind: 'agent-heard', agent })));
  }

  /** Its last reports may come before the news of its end, after it, or never. */
  end(cause: AgentLost['cause'], culprit = this.#current): void {
    if (!this.isAlive) return;
    const world = this.#world;
    this.isAlive = false;
    const isKnown = cause.kind === 'timeout' || (cause.kind === 'died' && world.chance(0.5));
    const lost: Event = { kind: 'agent-lost', agent: this.id, cause, culprit: isKnown ? culprit : undefined };
    this.route.carry(() => this.#tell(lost));
    if (world.chance(0.2)) this.route.carry(() => this.#tell(lost));
    world.after(world.pick([0, 100]), () => this.line.cut());
  }

  #post(act: () => void): void {
    this.line.post(0, () => {
      this.#inbox.push(act);
      if (this.#current === undefined) this.#turn();
    });
  }

  #slot({ slot, use }: { slot: number; use: number }): { started: number; isClosed: boolean } {
    const known = this.#slots.get(slot);
    const state = known?.use === use ? known : { use, started: 0, isClosed: false };
    this.#slots.set(slot, state);
    return state;
  }

  /** A turn of the event loop: messages, reports, then a new slice of work. */
  #turn(): void {
    if (!this.isAlive) return;
    for (const act of this.#inbox.splice(0)) act();
    this.#report();
    this.#sliceEndMs = this.#world.nowMs + SLICE_MS;
    this.#work();
  }

  #work(): void {
    for (const batch of this.#batches) {
      while (!batch.isClosed && this.#runningOf(batch.loop) < batch.plan.concurrency) {
        const slot = this.#slot(batch);
        if (!slot.isClosed) this.#start(batch, slot.started++);
        batch.isClosed = slot.isClosed || slot.started === batch.count;
        if (this.#current) return;
      }
    }
    if (this.#inbox.length > 0) this.#turn();
    else this.#report();
  }

  #runningOf(loop: number): number {
    return this.#batches.reduce((sum, batch) => sum + (batch.loop === loop ? batch.running.size : 0), 0);
  }

  #start(batch: Batch, position: number): void {
    const world = this.#world;
    const { plan, slot } = batch;
    const isRefused = this.route.isBroken && plan.task === 'picky';
    const item = isRefused ? { ...FAILS_AT_ONCE } : (plan.items[batch.start + position] as Item);
    const isFirstRun = ++item.runs === 1;
    const isSlow = isFirstRun && (item.kind === 'straggler' || item.kind === 'unlucky');
    const costMs = item.kind === 'hangs' ? plan.timeoutMs : isSlow ? world.pick([300, 700, 3000]) : item.costMs;
    const throws = item.kind === 'throws' ? batch.attempt <= item.badAttempts : item.kind === 'unlucky' && !isFirstRun;
    batch.running.add(position);
    if (batch.watched || batch.loop !== this.#lastLoop) this.#report();
    this.#lastLoop = batch.loop;
    if (plan.isSync) this.#current = { slot, position };

    const finish = (): void => {
      if (!this.isAlive || !batch.running.has(position)) return;
      if (item.kind === 'kills') this.end({ kind: 'died', error: FAILURE });
      else if (item.kind === 'hangs' && plan.isSync) this.end({ kind: 'timeout' });
      else this.#record(batch, position, !throws && item.kind !== 'hangs', costMs);
    };
    world.after(costMs, () => {
      if (!plan.isSync) {
        this.#inbox.push(finish);
        if (this.#current === undefined) this.#turn();
        return;
      }
      finish();
      if (!this.isAlive) return;
      this.#current = undefined;
      if (world.nowMs < this.#sliceEndMs) this.#work();
      else this.#turn();
    });
  }

  #record({ running, report, loop, start }: Batch, position: number, isOk: boolean, workMs: number): void {
    running.delete(position);
    report.workMs += workMs;
    if (!isOk) {
      report.failures.push({ position, error: FAILURE });
      return;
    }
    const { spans, values } = report;
    const count = spans.at(-1) ?? 0;
    if (count > 0 && (spans.at(-2) as number) + count === position) spans[spans.length - 1] = count + 1;
    else spans.push(position, 1);
    values.push(resultOf(loop, start + position));
  }

  #report(): void {
    if (!this.isAlive) return;
    this.#batches = this.#batches.filter((batch) => {
      const { report, slot } = batch;
      const final = batch.isClosed && batch.running.size === 0;
      if (!final && report.values.length + report.failures.length === 0) return true;
      const heldMs = this.#world.nowMs - batch.receivedMs;
      const bytes = report.values.length;
      this.line.post(1, () => this.#tell({ kind: 'reported', agent: this.id, slot, ...report, bytes, heldMs, final }));
      batch.report = emptyReport();
      return !final;
    });
  }
}

function emptyReport(): Batch['report'] {
  return { spans: [], values: [], failures: [], workMs: 0 };
}
