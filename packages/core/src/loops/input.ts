import { ListWriter, sendableError } from '@taskvisor/wire';

// The scheduler sizes batches by what it has seen, so this is reached only when items grow all of a sudden.
const MAX_PACK_BYTES = 4 << 20;

/** A loop's items, by index. Each is kept from when it is read until it is taken. */
export interface Input {
  /** How many there will be, if that is known. */
  readonly total: number | undefined;
  /** How many have been read. */
  readonly available: number;
  readonly ended: boolean;
  /** Set if it ended because its iterator threw. */
  readonly failure?: { thrown: unknown } | undefined;
  /** Reads up to `wanted` more, now or later, and never more than `room`. `onRead` tells of those that come later. */
  read(wanted: number, room: number, onRead: () => void): void;
  pack(start: number, count: number): Packed;
  /** The item, for the last time. */
  take(index: number): unknown;
  close(): void;
  /** For a checkpoint, which packs the items itself: each one in order, once. It is still kept until it is taken. */
  handOver?(index: number): unknown;
  /** If it leaves items out: an item's index in the whole input. */
  originalIndex?(index: number): number;
  /** How many it has left out, as done already, since it was last asked. */
  countSkipped?(): number;
}

/** The first `count` of the items asked for. With `refusal`, the next one cannot travel. */
export interface Packed {
  body: Uint8Array;
  count: number;
  refusal?: Error | undefined;
  /** The body will be needed again. */
  kept?: boolean;
  /** What tasks see as `index`, if items were left out. */
  indexes?: number[];
}

export function packItems(itemAt: (index: number) => unknown, start: number, most: number): Packed {
  const writer = new ListWriter('item');
  let count = 0;
  let refusal: Error | undefined;
  try {
    for (; count < most && writer.bytes < MAX_PACK_BYTES; count++) writer.add(itemAt(start + count));
  } catch (thrown) {
    refusal = sendableError(thrown);
  }
  return { body: writer.finish(), count, refusal };
}
