import { MAX_ATTEMPTS } from './queue-store.js';

/** An item whose holder dies in this attempt, or a later one, may be the cause: it becomes a suspect. */
export const SUSPECT_ATTEMPTS = 3;

/**
 * Whether a free item stops being a suspect once another has killed its holder in its last attempt, which explains the
 * deaths so far. One that has only its last attempt left must still have that alone.
 */
export function isCleared({ attempts, suspect }: Attempt): boolean {
  return suspect === true && attempts < MAX_ATTEMPTS - 1;
}

/** An item, by the attempts that it has had, or would have with the next. */
export interface Attempt {
  attempts: number;
  suspect?: true | undefined;
}

/**
 * Keeps an item that kills its consumer from taking others with it to the dead letters. A holder has one suspect at a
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
