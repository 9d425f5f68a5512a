import { startAwakeTimer } from './awake-timer.js';

/** A timeout that does not count the time for which this thread is blocked. Await `expired`, or poll `isExpired`. */
export class AwakeTimeout {
  readonly expired: Promise<void>;
  isExpired = false;
  stop: () => void = () => {};

  constructor(timeoutMs: number) {
    this.expired = new Promise((resolve) => {
      this.stop = startAwakeTimer(timeoutMs, () => {
        this.isExpired = true;
        resolve();
      });
    });
  }
}
