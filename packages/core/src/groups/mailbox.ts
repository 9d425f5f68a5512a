import { Fifo } from '@taskvisor/base';

/** A message that nobody has read yet. */
export interface Letter {
  type: string;
  from: number;
  /** Gives its body, and its credit back to the sender. Call it once. */
  open(): unknown;
}

interface Entry {
  letter: Letter;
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

  add(letter: Letter): void {
    const entry: Entry = { letter, serial: this.serial++, older: this.newest, newer: undefined };
    if (this.newest) this.newest.newer = entry;
    else this.oldest = entry;
    this.newest = entry;

    let bySender = this.byType.get(letter.type);
    if (bySender === undefined) {
      bySender = new Map();
      this.byType.set(letter.type, bySender);
    }
    let queue = bySender.get(letter.from);
    if (queue === undefined) {
      queue = new Fifo();
      bySender.set(letter.from, queue);
    }
    queue.push(entry);
  }

  take(type: string | undefined, from: number | undefined): Letter | undefined {
    const entry = type === undefined && from === undefined ? this.oldest : this.find(type, from);
    if (entry === undefined) return undefined;
    const { letter, older, newer } = entry;
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;

    const bySender = this.byType.get(letter.type) as Map<number, Fifo<Entry>>;
    const queue = bySender.get(letter.from) as Fifo<Entry>;
    queue.shift();
    if (queue.length === 0) bySender.delete(letter.from);
    if (bySender.size === 0) this.byType.delete(letter.type);
    return letter;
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
