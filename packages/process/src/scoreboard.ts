/** How often a watchdog calls `tick`, and asks `isOverdue`. */
export const WATCHDOG_INTERVAL_MS = 50;

/** Names one batch in an agent's `Scoreboard`: the scheduler assigns slots, and counts the uses of each. */
export interface Claim {
  slot: number;
  use: number;
}

export interface TakenBack {
  /** How many of the batch's items were started. No other will be. */
  started: number;
  /** Whether the agent's thread is known to be in another batch. */
  elsewhere: boolean;
}

/** The item that an agent's thread was in. */
export interface Culprit {
  slot: number;
  position: number;
}

export const SCOREBOARD_SLOTS = 4096;

// An agent whose event loop still turns ends a late item by itself; this leaves it the time.
const OVERDUE_GRACE_MS = 200;

// A slot is one word, so that one atomic step settles who has an item: its use above, its cursor below.
const CURSOR_BITS = 19;
const CURSOR_MASK = (1 << CURSOR_BITS) - 1;
const USE_MASK = (1 << 11) - 1;
const CLOSED = 1 << 30;
const NOWHERE = -1;

/**
 * Where an agent is in its work, in memory shared with its watchdog. An agent inside a synchronous item cannot answer
 * messages, but this can still be read, and its unstarted items taken away.
 */
export class Scoreboard {
  readonly buffer: SharedArrayBuffer;
  private readonly deadline: Float64Array;
  private readonly current: Int32Array;
  private readonly tickCount: Int32Array;
  private readonly slots: Int32Array;

  constructor(buffer?: SharedArrayBuffer) {
    this.buffer = buffer ?? new SharedArrayBuffer(16 + 4 * SCOREBOARD_SLOTS);
    this.deadline = new Float64Array(this.buffer, 0, 1);
    this.current = new Int32Array(this.buffer, 8, 1);
    this.tickCount = new Int32Array(this.buffer, 12, 1);
    this.slots = new Int32Array(this.buffer, 16, SCOREBOARD_SLOTS);
    if (buffer === undefined) {
      this.leave();
      this.setDeadline(Number.POSITIVE_INFINITY);
    }
  }

  /** For the agent: a coarse clock, which costs far less to read than a real one. */
  get ticks(): number {
    return this.tickCount[0] as number;
  }

  /** For the watchdog: time has passed. */
  tick(): void {
    Atomics.add(this.tickCount, 0, 1);
  }

  /** Readies a batch's slot, unless the other side has done so. */
  open({ slot, use }: Claim): void {
    const word = Atomics.load(this.slots, slot);
    const tag = use & USE_MASK;
    if (((word >> CURSOR_BITS) & USE_MASK) !== tag) Atomics.compareExchange(this.slots, slot, word, tag << CURSOR_BITS);
  }

  /** For the agent: wins the next item of a batch, or learns that the rest was taken back. */
  start(slot: number): boolean {
    const word = this.slots[slot] as number;
    // Only the closing of the slot can come between the read and the exchange.
    return (word & CLOSED) === 0 && Atomics.compareExchange(this.slots, slot, word, word + 1) === word;
  }

  /** For the agent: its thread is now in this item. */
  enter(slot: number, position: number): void {
    this.current[0] = (slot << CURSOR_BITS) | position;
  }

  /** For the agent: its thread is in no item, or in any of several. */
  leave(): void {
    this.current[0] = NOWHERE;
  }

  /** For the agent: when, by `sharedNowMs`, it must have returned to its event loop. */
  setDeadline(atMs: number): void {
    this.deadline[0] = atMs;
  }

  /** Closes a batch to further starts. It may be one that the agent has not read yet. */
  takeBack(claim: Claim): TakenBack {
    this.open(claim);
    const started = Atomics.or(this.slots, claim.slot, CLOSED) & CURSOR_MASK;
    const culprit = this.culprit();
    return { started, elsewhere: culprit !== undefined && culprit.slot !== claim.slot };
  }

  culprit(): Culprit | undefined {
    const word = Atomics.load(this.current, 0);
    return word === NOWHERE ? undefined : { slot: word >> CURSOR_BITS, position: word & CURSOR_MASK };
  }

  /** Whether an item is past its timeout and holds the thread, so that only the agent's end can stop it. */
  isOverdue(): boolean {
    return sharedNowMs() > (this.deadline[0] as number) + OVERDUE_GRACE_MS;
  }
}

/** A monotonic clock that all threads of a process agree on, unlike `performance.now`. */
export function sharedNowMs(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}
