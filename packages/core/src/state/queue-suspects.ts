import { MAX_ATTEMPTS } from './queue-store.js';

/** An item whose holder dies in this attempt, or a later one, may be the cause: it becomes a suspect. */
export const SUSPECT_ATTEMPTS = 3;

/** An item, by the attempt that it is in or would get. */
export interface Attempt {
  attempts: number;
  suspect?: true | undefined;
}

/**
 * Keeps an item that kills its consumer from taking others with it to the dead ones. A holder has one suspect at a
 * time, beside any other items. A stream runs a suspect's last attempt with nothing beside it. A program that accepts
 * items by itself may need several at once, so it is never made to wait for that.
 */
export class SuspectRule {
  private isEmpty = true;
  private hasSuspect = false;
  /** Nothing more may be taken. */
  isClosed = false;

  constructor(private readonly isStream: boolean) {}

  /** Tells it of an item that the holder has. */
  hold(item: Attempt): void {
    this.isEmpty = false;
    if (item.suspect) this.hasSuspect = true;
    if (this.runsAlone(item)) this.isClosed = true;
  }

  /** Whether the holder may have this item, which it then holds. Ask for the oldest first. */
  admit(item: Attempt): boolean {
    // Later items wait too, or the stream would never be empty.
    if (this.runsAlone(item) && !this.isEmpty) this.isClosed = true;
    if (this.isClosed || (item.suspect && this.hasSuspect)) return false;
    this.hold(item);
    return true;
  }

  private runsAlone({ attempts, suspect }: Attempt): boolean {
    return this.isStream && suspect === true && attempts >= MAX_ATTEMPTS;
  }
}
