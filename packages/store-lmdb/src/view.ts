import type { RootDatabase } from 'lmdb';

/** Sorted part by part, numbers before text. Text must be short and printable: hash or hex what users give. */
export type Key = (string | number)[];

export function hex(name: string): string {
  return Buffer.from(name).toString('hex');
}

// From 16 MiB on, lmdb gives views of its map, through a table that threads share without a lock.
const PIECE_BYTES = 4 << 20;
const AFTER_ALL = '\uffff';

/** The store at one moment. All that it gives is a copy. */
export class View {
  constructor(private readonly db: RootDatabase<Uint8Array, Key>) {}

  get(key: Key): Buffer | undefined {
    return this.db.getBinary(key);
  }

  has(key: Key): boolean {
    return this.db.doesExist(key);
  }

  /** What `putLarge` stored. */
  getLarge(key: Key): Buffer | undefined {
    const pieces: Buffer[] = [];
    for (let piece = this.get([...key, 0]); piece; piece = this.get([...key, pieces.length])) {
      pieces.push(piece);
      if (piece.length < PIECE_BYTES) break;
    }
    return pieces.length > 1 ? Buffer.concat(pieces) : pieces[0];
  }

  /** The keys that go on from `prefix`, in order, lazily; with `from`, those whose next part is at least that. */
  keys(prefix: Key, from?: string | number): Iterable<Key> {
    const start = from === undefined ? prefix : [...prefix, from];
    return this.db.getKeys({ start, end: [...prefix, AFTER_ALL] });
  }
}

/** A view, and the writes that are planned on it. */
export class Change extends View {
  readonly writes: [key: Key, value: Uint8Array | undefined][] = [];
  /** Of the values that it puts. */
  bytes = 0;

  /** For up to 4 MiB. */
  put(key: Key, value: Uint8Array): void {
    this.bytes += value.length;
    this.writes.push([key, value]);
  }

  remove(key: Key): void {
    this.writes.push([key, undefined]);
  }

  /** For any size. Call `removeLarge` first if the key may have a value. */
  putLarge(key: Key, value: Uint8Array): void {
    for (let piece = 0; piece * PIECE_BYTES <= value.length; piece++) {
      this.put([...key, piece], value.subarray(piece * PIECE_BYTES, (piece + 1) * PIECE_BYTES));
    }
  }

  removeLarge(key: Key): void {
    this.remove([...key, 0]);
    for (let piece = 1; this.has([...key, piece]); piece++) this.remove([...key, piece]);
  }
}
