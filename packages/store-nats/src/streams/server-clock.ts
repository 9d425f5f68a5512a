import type { Connection } from '@taskvisor/control';
import { readMessage, writeMessage } from './messages.js';

const TRUST_MS = 30_000;

/** The time at the cluster's NATS, so that the clocks of nodes need not agree. */
export class ServerClock {
  private reading: { serverMs: number; localMs: number; wallMs: number } | undefined;

  constructor(private readonly connection: Connection) {}

  async nowMs(): Promise<number> {
    // Only the wall clock shows that this machine has slept.
    if (this.reading === undefined || Math.abs(Date.now() - this.reading.wallMs) > TRUST_MS) {
      // NATS 2.9 tells the time only as that of a stored message.
      const { clock, ledgerStream } = this.connection.subjects;
      const localMs = performance.now();
      const written = await writeMessage(this.connection, clock, new Uint8Array());
      const stamp = await readMessage(this.connection, ledgerStream, { last_by_subj: clock });
      // A new leader may still show an earlier stamp, and leases would then end before they began.
      if (stamp === undefined || stamp.seq < (written?.seq ?? 0)) return this.nowMs();
      const serverMs = stamp.time.getTime();
      // The timestamp is from an unknown moment of the exchange, so the reading of a slow exchange is not cached.
      if (performance.now() - localMs > 1000) return serverMs;
      this.reading = { serverMs, localMs: performance.now(), wallMs: Date.now() };
    }
    return Math.round(this.reading.serverMs + performance.now() - this.reading.localMs);
  }
}
