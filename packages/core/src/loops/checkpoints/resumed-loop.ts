import { decode, encode } from '@taskvisor/wire';
import type { Successes } from '../../definitions/outcome.js';
import { type Input, type Packed, packItems } from '../input.js';
import type { LoopRequest, Sink } from '../loop.js';
import type { Checkpoint } from './checkpoint.js';
import { explainFileError } from './refusals.js';
import { StoredResults } from './stored-results.js';

// Taking from the checkpoint needs no agent, so nothing else would make it yield to the event loop.
const SLICE_MS = 5;
// Items that are at hand are looked at early: told of the end, the scheduler can share out the last ones evenly.
const LOOK_AHEAD_ITEMS = 4096;
const MAX_UNSENT_BYTES = 32 << 20;

/** An item that has to run. */
interface Missing {
  /** In the whole input. */
  index: number;
  /** An item that cannot travel has none, and fails when it is packed. */
  key: Buffer | undefined;
  item: unknown;
  /** Of an object: what its key was made from. That is what runs, even if the program changes the object meanwhile. */
  copy: Uint8Array | undefined;
  unsentBytes: number;
}

/**
 * Stands between a loop and the driver. As an input it gives only the items that the checkpoint lacks, numbered without
 * gaps. The loop's own sink gets every outcome, stored or new, under its index in the whole input.
 */
export class ResumedLoop implements Input {
  readonly sink: Sink;
  available = 0;
  ended = false;
  failure: Input['failure'];

  private readonly source: Input;
  private readonly target: Sink;
  private readonly results: StoredResults;
  private readonly path: string;
  private readonly missing = new Map<number, Missing>();
  /** Their last results are not stored: a rerun that skipped the item that calls `stop()` would never stop. */
  private readonly stoppers = new Set<number>();
  private examined = 0;
  private unsentBytes = 0;
  /** How many in a row were in the checkpoint. */
  private streak = 0;
  private uncounted = 0;
  private slice: { endMs: number; isSpent: boolean } | undefined;

  constructor(request: LoopRequest, checkpoint: Checkpoint, code: string) {
    const { input, sink } = request;
    this.source = input;
    this.target = sink;
    this.path = checkpoint.file.path;
    this.results = new StoredResults(checkpoint, request, code);
    this.sink = {
      succeeded: (successes) => this.succeeded(successes),
      failed: (failure) => sink.failed(failure),
      stoppedBy: (agent) => this.stoppers.add(agent),
      room: (atOnce, roundTripMs) => sink.room?.(atOnce, roundTripMs) ?? Number.POSITIVE_INFINITY,
      ended: (ending, lostNodes) => {
        this.results.close();
        sink.ended(ending, lostNodes);
      },
    };
  }

  get total(): number | undefined {
    return this.source.total;
  }

  read(wanted: number, room: number, onRead: () => void): void {
    const { source } = this;
    if (this.ended) return;
    const slice = this.slice ?? this.startSlice(onRead);
    const goal = this.available + wanted;
    // Stored items go by much faster than the scheduler asks for them.
    const toRead = wanted === 0 ? 0 : Math.max(wanted, Math.min(this.streak, LOOK_AHEAD_ITEMS));
    if (this.hasSpace()) source.read(Math.max(0, toRead - (source.available - this.examined)), room, onRead);
    try {
      while (!slice.isSpent && this.examined < source.available && this.hasSpace()) {
        if (this.available >= goal && this.missing.size >= LOOK_AHEAD_ITEMS) break;
        this.examine(this.examined++);
        slice.isSpent = performance.now() > slice.endMs;
      }
    } catch (thrown) {
      this.end({ thrown: explainFileError(this.path, thrown) });
    }
    if (!this.ended && source.ended && this.examined === source.available) this.end(source.failure);
  }

  countSkipped(): number {
    const count = this.uncounted;
    this.uncounted = 0;
    return count;
  }

  originalIndex(index: number): number {
    return this.at(index).index;
  }

  pack(start: number, count: number): Packed {
    const itemAt = (index: number): unknown => {
      const missing = this.at(index);
      this.unsentBytes -= missing.unsentBytes;
      missing.unsentBytes = 0;
      return missing.copy ? decode(missing.copy) : missing.item;
    };
    const packed = packItems(itemAt, start, count);
    packed.indexes = Array.from({ length: packed.count }, (_, at) => this.originalIndex(start + at));
    return packed;
  }

  take(index: number): unknown {
    return this.source.take(this.remove(index).index);
  }

  close(): void {
    this.ended = true;
    this.source.close();
  }

  private startSlice(onRead: () => void): { endMs: number; isSpent: boolean } {
    const slice = { endMs: performance.now() + SLICE_MS, isSpent: false };
    this.slice = slice;
    setImmediate(() => {
      this.slice = undefined;
      if (slice.isSpent && !this.ended) onRead();
    });
    return slice;
  }

  private hasSpace(): boolean {
    return this.unsentBytes < MAX_UNSENT_BYTES && !this.target.isFull?.();
  }

  private examine(index: number): void {
    const item = this.source.handOver?.(index);
    const encoded = tryEncode(item);
    const key = encoded && this.results.keyOfNext(encoded);
    const found = key && this.results.take(key);
    if (found === undefined) {
      const unsentBytes = encoded?.length ?? 0;
      const copy = typeof item === 'object' ? encoded : undefined;
      this.missing.set(this.available++, { index, key, item, copy, unsentBytes });
      this.unsentBytes += unsentBytes;
      this.streak = 0;
      return;
    }
    this.streak++;
    this.uncounted++;
    const { node, agent, attempts } = found.origin;
    const bytes = found.bytes + (encoded?.length ?? 0);
    this.target.succeeded({ index, count: 1, values: [found.value], offset: 0, bytes, node, agent, attempts });
  }

  private succeeded(successes: Successes): void {
    const { count, values, offset, node, agent, attempts } = successes;
    const done = Array.from({ length: count }, (_, at) => this.remove(successes.index + at));
    // On disk before the program sees them, since it may then compute for hours.
    if (!this.stoppers.has(agent)) {
      const keyed = done.flatMap(({ key }, at) => (key ? [{ key, value: values[offset + at] }] : []));
      const keys = keyed.map(({ key }) => key);
      this.results.add(keys, { node, agent, attempts, values: keyed.map(({ value }) => value) });
    }
    for (let start = 0, end = 1; start < count; start = end++) {
      const { index } = done[start] as Missing;
      while (done[end]?.index === index + end - start) end++;
      const bytes = Math.ceil((successes.bytes * (end - start)) / count);
      this.target.succeeded({
        index,
        count: end - start,
        values,
        offset: offset + start,
        bytes,
        node,
        agent,
        attempts,
      });
    }
  }

  private end(failure: Input['failure']): void {
    this.ended = true;
    this.failure = failure;
    this.results.tell();
  }

  private at(index: number): Missing {
    return this.missing.get(index) as Missing;
  }

  private remove(index: number): Missing {
    const missing = this.at(index);
    this.missing.delete(index);
    return missing;
  }
}

function tryEncode(item: unknown): Uint8Array | undefined {
  try {
    return encode(item, 'item');
  } catch {
    return undefined;
  }
}
