import { startAwakeTimer } from '@taskvisor/base';

export interface StallEvents {
  /** Asks the host something that it answers as soon as its event loop gets to it. */
  probe(): void;
  /** It has sent nothing at all for so long, with the probe unanswered. */
  stuck(silentMs: number): void;
}

/** Tells a host whose thread is blocked from one that is slow, once a call to it has timed out. */
export class StuckWatch {
  private readonly silenceMs: number;
  private readonly events: StallEvents;
  private probing: { limitMs: number; cancelTimer(): void } | undefined;
  private timeouts = 0;
  private forgetAtMs = 0;

  constructor(silenceMs: number, events: StallEvents) {
    this.silenceMs = silenceMs;
    this.events = events;
  }

  /** Whether the probe is unanswered. */
  get isStalled(): boolean {
    return this.probing !== undefined;
  }

  /** Recent timeouts in a row. Without them, a host whose methods all hang would look idle. */
  get penalty(): number {
    if (this.timeouts > 0 && performance.now() >= this.forgetAtMs) this.timeouts = 0;
    return this.timeouts;
  }

  timedOut(timeoutMs: number): void {
    // At least the timeout, because what blocks the host may be a later call that is still within its own.
    const limitMs = Math.max(this.silenceMs, timeoutMs);
    this.timeouts = this.penalty + 1;
    this.forgetAtMs = performance.now() + limitMs;
    if (this.probing) return;
    this.wait(limitMs);
    this.events.probe();
  }

  /** Any message shows that the host is working through its calls, so its time starts again. */
  heard(): void {
    if (this.probing) this.wait(this.probing.limitMs);
  }

  answeredInTime(): void {
    this.timeouts = 0;
  }

  /** The probe was answered, or the link is gone. */
  stop(): void {
    this.probing?.cancelTimer();
    this.probing = undefined;
  }

  private wait(limitMs: number): void {
    this.stop();
    this.probing = { limitMs, cancelTimer: startAwakeTimer(limitMs, () => this.events.stuck(limitMs)) };
  }
}
