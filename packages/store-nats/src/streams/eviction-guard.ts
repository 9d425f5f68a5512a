import { setTimeout as sleep } from 'node:timers/promises';
import type { PubAck, StreamInfo } from 'nats';
import { CallLimit } from './call-limit.js';

/** The part of a stream that is left empty. */
const RESERVE = 1 / 16;
/** So many connections can use up their credit unseen by each other, and still not fill the reserve. */
const WRITERS = 32;
const CREDIT_MS = 1000;
const MAX_BACKOFF_MS = 50;
const MAX_LOSSES = 20;
/** About the size of a cache's deletion, which should fit even then. */
const SMALL_BYTES = 1024;

export interface GuardedWrite {
  /** At least what its record takes in the stream. */
  bytes: number;
  /** Sends it. Gives `'overtaken'` if `lastSequence` is given, and is not the stream's. */
  send(lastSequence?: number): Promise<PubAck | undefined | 'overtaken'>;
  /** Settles the write when there is no room for it. */
  refuse(): Promise<PubAck | undefined>;
}

type Outcome = Promise<PubAck | undefined | 'overtaken'>;

/**
 * Keeps a connection's writes away from the `max_bytes` of a stream, for a NATS that can lose messages there.
 * Reading the stream's size gives credit for a small share of its room. A write that this does not cover is made on the
 * condition that nothing has been stored since that reading.
 */
export class EvictionGuard {
  private credit = { bytes: 0, untilMs: 0 };
  private readonly onCredit = new Set<Outcome>();
  private readonly turns = new CallLimit(1);

  constructor(
    private readonly readInfo: () => Promise<StreamInfo>,
    private readonly givesCredit: boolean,
  ) {}

  async write(write: GuardedWrite): Promise<PubAck | undefined> {
    const { outcome } = await this.turns.run(() => this.start(write));
    return outcome as Promise<PubAck | undefined>;
  }

  /** For a NATS that evicts nothing: only looks, and puts no condition on the write. Small ones may use half the reserve. */
  hasRoom(bytes: number): Promise<boolean> {
    return this.turns.run(async () => {
      if (bytes > this.credit.bytes || performance.now() >= this.credit.untilMs) {
        const { room, maxBytes } = await this.readRoom();
        if (bytes > room + (bytes <= SMALL_BYTES ? (maxBytes * RESERVE) / 2 : 0)) return false;
      }
      this.credit.bytes -= bytes;
      return true;
    });
  }

  /** What lies below the reserve. It renews the credit. */
  private async readRoom(): Promise<{ room: number; maxBytes: number; lastSequence: number }> {
    const untilMs = performance.now() + CREDIT_MS;
    const { config, state } = await this.readInfo();
    const maxBytes = config.max_bytes > 0 ? config.max_bytes : Number.MAX_SAFE_INTEGER;
    const room = maxBytes * (1 - RESERVE) - state.bytes;
    if (this.givesCredit) this.credit = { bytes: Math.min(room, maxBytes * RESERVE) / WRITERS, untilMs };
    return { room, maxBytes, lastSequence: state.last_seq };
  }

  /** The outcome is wrapped, so that the next write need not wait for one that is made on credit. */
  private async start(write: GuardedWrite): Promise<{ outcome: Outcome }> {
    if (write.bytes <= this.credit.bytes && performance.now() < this.credit.untilMs) return this.spend(write);
    await Promise.allSettled(this.onCredit);
    for (let losses = 0; ; losses++) {
      const { room, lastSequence } = await this.readRoom();
      if (write.bytes > room) return { outcome: write.refuse() };
      // A stream of small writes on credit could overtake a large one for ever.
      const isStarved = this.givesCredit && losses >= MAX_LOSSES && write.bytes * WRITERS <= room;
      if (write.bytes <= this.credit.bytes || isStarved) return this.spend(write);
      const outcome = write.send(lastSequence);
      if ((await outcome) !== 'overtaken') return { outcome };
      await sleep(Math.random() * Math.min(MAX_BACKOFF_MS, 2 ** losses));
    }
  }

  private spend(write: GuardedWrite): { outcome: Outcome } {
    this.credit.bytes -= write.bytes;
    const outcome = write.send();
    const settle = (): boolean => this.onCredit.delete(outcome);
    this.onCredit.add(outcome);
    outcome.then(settle, settle);
    return { outcome };
  }
}
