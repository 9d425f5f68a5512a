const TICK_MS = 50;

/**
 * A timeout that stands still while this process is busy. A plain timer would fire as soon as a long computation
 * ended, before the answer that came during it was read.
 */
export class Patience {
  readonly spent: Promise<void>;
  private ticksLeft: number;
  private timer: NodeJS.Timeout | undefined;

  constructor(timeoutMs: number) {
    this.ticksLeft = Math.max(2, Math.ceil(timeoutMs / TICK_MS));
    this.spent = new Promise((resolve) => {
      this.timer = setInterval(() => --this.ticksLeft === 0 && resolve(), TICK_MS);
    });
  }

  get isSpent(): boolean {
    return this.ticksLeft <= 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
