interface Timer {
  atMs: number;
  run(): void;
}

/** The only source of time and chance in a simulation, so that a seed decides all that happens. */
export class World {
  nowMs = 0;
  /** How often each thing of note has happened. */
  readonly counts: Record<string, number> = {};
  readonly #trace: ((line: string) => void) | undefined;
  /** Latest first. */
  readonly #timers: Timer[] = [];
  #state: number;

  constructor(seed: number, trace?: (line: string) => void) {
    this.#state = Math.imul(seed, 0x2c1b3c6d);
    this.#trace = trace;
  }

  /** From 0 up to 1: a counter, through MurmurHash3's finalizer. */
  random(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.random() < probability;
  }

  /** A whole number, both ends included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.random() * (most - least + 1));
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.between(0, choices.length - 1)] as T;
  }

  /** Timers that are due together run in the order in which they were set. */
  at(atMs: number, run: () => void): void {
    const timers = this.#timers;
    let place = timers.length;
    for (; place > 0 && (timers[place - 1] as Timer).atMs <= atMs; place--) timers[place] = timers[place - 1] as Timer;
    timers[place] = { atMs, run };
  }

  after(delayMs: number, run: () => void): void {
    this.at(this.nowMs + delayMs, run);
  }

  readonly every = (intervalMs: number, tick: () => void): (() => void) => {
    let isOn = true;
    const turn = (): void => {
      if (!isOn) return;
      this.after(intervalMs, turn);
      tick();
    };
    this.after(intervalMs, turn);
    return () => {
      isOn = false;
    };
  };

  /** Runs until nothing is left to happen. False if something still was at the limit. */
  run(limitMs: number): boolean {
    for (let timer = this.#timers.pop(); timer; timer = this.#timers.pop()) {
      if (timer.atMs > limitMs) return false;
      this.nowMs = timer.atMs;
      timer.run();
    }
    return true;
  }

  note(what: string, detail?: unknown): void {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
    this.#trace?.(`${this.nowMs.toFixed(2).padStart(10)} ${what} ${JSON.stringify(detail) ?? ''}`);
  }
}

/** Ends the run if an invariant does not hold. */
export function check(holds: boolean, violation: () => string): asserts holds {
  if (!holds) throw new Error(violation());
}
