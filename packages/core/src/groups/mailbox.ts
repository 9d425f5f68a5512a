import { Fifo } from '@taskvisor/base';

/** A message that nobody has read yet. */
export interface Envelope {
  type: string;
  from: number;
  /** Gives its body, and its credit back to the sender. Call it once. */
  open(): unknown;
}

interface Entry {
  envelope: Envelope;
  serial: number;
  older: Entry | undefined;
  newer: Entry | undefined;
}

/** Unread messages. Finding the oldest match takes no longer for all the others that wait. */
export class Mailbox {
  private readonly byType = new Map<string, Map<number, Fifo<Entry>>>();
  private oldest: Entry | undefined;
  private newest: Entry | undefined;
  private serial = 0;

  add(envelope: Envelope): void {
    const entry: Entry = { envelope, serial: this.serial++, older: this.newest, newer: undefined };
    if (this.newest) this.newest.newer = entry;
    else this.oldest = entry;
    this.newest = entry;

    let bySender = this.byType.get(envelope.type);
    if (bySender === undefined) {
      bySender = new Map();
      this.byType.set(envelope.type, bySender);
    }
    let queue = bySender.get(envelope.from);
    if (queue === undefined) {
      queue = new Fifo();
      bySender.set(envelope.from, queue);
    }
    queue.push(entry);
  }

  take(type: string | undefined, from: number | undefined): Envelope | undefined {
    const entry = type === undefined && from === undefined ? this.oldest : this.find(type, from);
    if (entry === undefined) return undefined;
    const { envelope, older, newer } = entry;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;

    const bySender = this.byType.get(envelope.type) as Map<number, Fifo<Entry>>;
    const queue = bySender.get(envelope.from) as Fifo<Entry>;
    queue.shift();
    if (queue.length === 0) bySender.delete(envelope.from);
    if (bySender.size === 0) this.byType.delete(envelope.type);
    return envelope;
  }

  private find(type: string | undefined, from: number | undefined): Entry | undefined {
    let found: Entry | undefined;
    for (const bySender of type === undefined ? this.byType.values() : [this.byType.get(type)]) {
      for (const queue of (from === undefined ? bySender?.values() : [bySender?.get(from)]) ?? []) {
        const first = queue?.first();
        if (first && (found === undefined || first.serial < found.serial)) found = first;
      }
    }
    return found;
  }
}
