import { Fifo, VisorError } from '@taskvisor/base';
import { decode, encode } from '@taskvisor/wire';
import { CHANNEL } from '../protocol/messages.js';
import type { Exchange } from './exchange.js';
import { endedError, type Part, type PartHead, type Problem } from './group-protocol.js';
import type { Peer } from './peer.js';

// An agent that crashed may have finished its part first. This is how long the others then get to finish theirs.
const CRASH_GRACE_MS = 1000;

// Well below what a link refuses.
const MAX_UNSENT_BYTES = 64 << 20;

const NOTHING = new Uint8Array(0);

/** What one agent hands another in one step of a collective. Blocks are encoded values. */
export interface CollectiveStep {
  signature: string;
  problem: Problem | undefined;
  blocks: Uint8Array[];
}

/** Carries the steps of collectives between ranks, which count from 0, and knows when they can no longer finish. */
export class Steps {
  readonly rank: number;
  readonly size: number;
  /** Collectives so far. They differ while one is under way, and once one cannot finish. */
  started = 0;
  finished = 0;
  /** Whether some agent may not have called the collective at hand yet. */
  isGathering = false;
  /** The name of the collective that is under way. */
  current: string | undefined;

  private readonly exchange: Exchange;
  /** No agent can be more than one collective ahead, which bounds these. */
  private readonly parts = new Map<Peer, Fifo<Part>>();
  private failure: { from: number; error: () => Error } | undefined;
  private hasToldFailure = false;
  private wake: (() => void) | undefined;

  constructor(exchange: Exchange) {
    this.exchange = exchange;
    this.rank = exchange.id - 1;
    this.size = exchange.size;
  }

  begin(name: string): void {
    this.current = name;
    this.started++;
    this.throwIfFailed();
    // With links to those that it will hear from, it notices their end without the master.
    if (this.started === 1) for (const distance of this.distances()) this.peerAt(this.rank + distance).dial();
  }

  end(): void {
    this.current = undefined;
    if (this.failure === undefined || this.failure.from > this.started) this.finished = this.started;
  }

  /** 1, 2, 4 and so on, below the size of the group. */
  *distances(): Generator<number> {
    for (let distance = 1; distance < this.size; distance *= 2) yield distance;
  }

  /** Resolves once the step is on its way. It never rejects: a receiver's end shows where something is awaited. */
  async put(rank: number, { signature, problem, blocks }: CollectiveStep): Promise<void> {
    const peer = this.peerAt(rank);
    const head: PartHead = [blocks.length, signature, problem];
    let sending: Promise<unknown> | undefined;
    let bytes = 0;
    for (const block of blocks.length === 0 ? [NOTHING] : blocks) {
      if (bytes > MAX_UNSENT_BYTES) {
        await sending;
        bytes = 0;
      }
      sending = peer.send(CHANNEL.parts, head, block, false);
      bytes += block.length;
    }
    await sending;
  }

  async take(rank: number): Promise<CollectiveStep> {
    const peer = this.peerAt(rank);
    const queue = this.queueOf(peer);
    peer.dial();
    await this.until(() => {
      if (queue.length > 0 && queue.length >= (queue.first() as Part).count) return true;
      if (peer.isClosed) this.setFailure(this.started, peer);
      return false;
    });
    const { count, signature, problem, block } = queue.shift() as Part;
    const blocks = Array.from({ length: count }, (_, at) => (at === 0 ? block : (queue.shift() as Part).block));
    return { signature, problem, blocks };
  }

  onPart(peer: Peer, part: Part): void {
    this.exchange.storeUse.cacheNews.heard++;
    if (this.failure && this.failure.from <= this.started) return;
    this.queueOf(peer).push(part);
    this.wake?.();
  }

  onEnded(peer: Peer): void {
    const finished = peer.ending?.collectives;
    const { started } = this;
    // No agent finishes a collective before all have started it.
    this.setFailure((finished ?? started) + 1, peer);
    if (finished === undefined && started > this.finished) {
      setTimeout(() => this.isGathering && this.started === started && this.setFailure(started, peer), CRASH_GRACE_MS);
    }
    this.wake?.();
  }

  onFailure(from: number, body: Uint8Array): void {
    if (this.failure && this.failure.from <= from) return;
    this.failure = { from, error: () => decode(body) as Error };
    this.tellFailure();
    this.wake?.();
  }

  private setFailure(from: number, peer: Peer): void {
    if (this.failure && this.failure.from <= from) return;
    this.failure = { from, error: () => peer.unreachable ?? endedError(peer.id, peer.ending, this.exchange.first) };
    this.wake?.();
  }

  private async until(isReady: () => boolean): Promise<void> {
    while (!isReady()) {
      this.throwIfFailed();
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  private throwIfFailed(): void {
    if (this.failure === undefined || this.failure.from > this.started) return;
    this.tellFailure();
    throw this.failure.error();
  }

  // Others may be waiting for this agent, which lives on, and may have no link to the one that ended.
  private tellFailure(): void {
    if (this.failure === undefined || this.hasToldFailure) return;
    this.hasToldFailure = true;
    const body = encode(this.failure.error());
    for (const distance of this.distances())
      this.peerAt(this.rank - distance).tell(['doomed', this.failure.from], body);
  }

  private peerAt(rank: number): Peer {
    return this.exchange.peers[((rank + this.size) % this.size) + 1] as Peer;
  }

  private queueOf(peer: Peer): Fifo<Part> {
    const queue = this.parts.get(peer) ?? new Fifo();
    this.parts.set(peer, queue);
    return queue;
  }
}

export function problemError([code, message]: Problem): VisorError {
  return new VisorError(code, message);
}
