import { setImmediate } from 'node:timers';

const WATCH_MS = 0.2;
const MOST_SKIPS = 16;

/**
 * Keeps the event loop turning for a moment when a message is about to come, since putting a thread to sleep and waking
 * it takes longer than a quick call does. Each watch in vain doubles the waits that go unwatched, so slow tasks
 * and far nodes pay about 12 µs for a wait.
 *
 * On two idle cores with Node 20, one `run` at a time takes 25 µs with it and 91 µs without in threads, and 58 and
 * 102 µs on a local cluster. A message's round trip takes 17 and 74 µs, and 49 and 88 µs. On CPUs that are overloaded
 * it costs instead: the same work took about twice as long with it.
 */
export class SpinWait {
  private untilMs = 0;
  private isTurning = false;
  private skips = 0;
  private skipsLeft = 0;

  expect(): void {
    if (this.skipsLeft > 0) {
      this.skipsLeft--;
      return;
    }
    this.untilMs = performance.now() + WATCH_MS;
    if (!this.isTurning) setImmediate(this.turn);
    this.isTurning = true;
  }

  heard(): void {
    if (this.untilMs === 0) return;
    if (performance.now() < this.untilMs) this.skips >>= 1;
    else this.giveUp();
    this.untilMs = 0;
  }

  private readonly turn = (): void => {
    this.isTurning = performance.now() < this.untilMs;
    if (this.isTurning) setImmediate(this.turn);
    else if (this.untilMs > 0) this.giveUp();
  };

  private giveUp(): void {
    this.untilMs = 0;
    this.skips = Math.min(2 * this.skips + 1, MOST_SKIPS);
    this.skipsLeft = this.skips;
  }
}
