import { AwakeTimeout } from '@taskvisor/base';
import type { NatsConnection } from 'nats';

const QUIET_MS = 500;
const MIN_PONG_MS = 2000;
const MAX_PONG_MS = 16_000;

/**
 * Moves a connection to another server when its own goes silent under a call. The client's pings take 20 s to notice
 * that, which is two leases.
 */
export class FreezeWatch {
  private calls = 0;
  private isWatching = false;
  private pongMs = MIN_PONG_MS;

  constructor(private readonly nats: NatsConnection) {}

  async during<T>(call: Promise<T>): Promise<T> {
    this.calls++;
    if (!this.isWatching) void this.watch();
    try {
      return await call;
    } finally {
      this.calls--;
    }
  }

  private async watch(): Promise<void> {
    this.isWatching = true;
    while (this.calls > 0 && !this.nats.isClosed()) {
      const heard = this.nats.stats().inMsgs;
      await new Promise((resolve) => setTimeout(resolve, QUIET_MS).unref());
      if (this.calls > 0 && this.nats.stats().inMsgs === heard) await this.ping(heard);
    }
    this.isWatching = false;
  }

  /** On a slow link the ping waits behind what was sent before it, so the wait adapts, or no large write would end. */
  private async ping(heard: number): Promise<void> {
    const startMs = performance.now();
    const timeout = new AwakeTimeout(this.pongMs);
    await Promise.race([this.nats.flush().catch(() => {}), timeout.expired]);
    timeout.stop();
    this.pongMs = Math.min(MAX_PONG_MS, Math.max(MIN_PONG_MS, 2 * (performance.now() - startMs)));
    if (timeout.isExpired && this.nats.stats().inMsgs === heard) await this.nats.reconnect().catch(() => {});
  }
}
