import { LEASE_MS } from '@taskvisor/base';

const SLOW_MS = 3000;
// Long enough for a holder to reconnect, and to renew.
const GRACE_MS = 0.6 * LEASE_MS;

/** Nobody can renew a lease while NATS is out of reach. So for a while after that, none is ended. */
export class OutageWatch {
  private outageMs = Number.NEGATIVE_INFINITY;
  /** When each call that is under way began. */
  private readonly calls = new Set<{ startedMs: number }>();
  private lastHeartbeatMs: number | undefined;

  get mayEndLeases(): boolean {
    const nowMs = performance.now();
    const [oldest] = this.calls;
    if (nowMs - Math.min(oldest?.startedMs ?? nowMs, this.lastHeartbeatMs ?? nowMs) > SLOW_MS) this.note();
    return nowMs - this.outageMs > GRACE_MS;
  }

  note(): void {
    this.outageMs = performance.now();
  }

  /** A heartbeat: NATS has answered. After the first call, a long pause between two calls counts as an outage. */
  beat(): void {
    const nowMs = performance.now();
    if (nowMs - (this.lastHeartbeatMs ?? nowMs) > SLOW_MS) this.note();
    this.lastHeartbeatMs = nowMs;
  }

  /** A NATS of three servers can be without a leader while our connection stays up. */
  async time<T>(answer: Promise<T>): Promise<T> {
    const call = { startedMs: performance.now() };
    this.calls.add(call);
    try {
      return await answer;
    } finally {
      this.calls.delete(call);
      if (performance.now() - call.startedMs > SLOW_MS) this.note();
    }
  }
}
