import { startAwakeTimer } from './awake-timer.js';

/** A timeout that stands still while this process is busy, to wait for or to look at. */
export class AwakeTimeout {
  readonly spent: Promise<void>;
  isSpent = false;
  stop: () => void = () => {};

  constructor(timeoutMs: number) {
    this.spent = new Promise((resolve) => {
      this.stop = startAwakeTimer(timeoutMs, () => {
        this.isSpent = true;
        resolve();
      });
    });
  }
}
