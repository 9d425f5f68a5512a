import { abortError, onAbort, VisorError } from '@taskvisor/base';
import type { ReceiveOptions } from '../definitions/members.js';
import { nameOfMember } from './deadlock-text.js';
import type { Envelope } from './mailbox.js';
import type { Peer } from './peer.js';

// How long a sender may be held up by unread messages before a wait behind them counts as endless. Nothing can prove
// that another part of the program will not read them, so where one seems to be reading, the limit is much longer.
const BLOCKED_MS = 2000;
const BLOCKED_WITH_READER_MS = 30_000;

/** Someone who waits for a message. */
export interface Wait extends ReceiveOptions {
  type: string | undefined;
  resolve(envelope: Envelope | undefined): void;
  reject(error: unknown): void;
}

interface Entry {
  wait: Wait;
  sinceMs: number;
  readsBefore: number;
  timer: NodeJS.Timeout | undefined;
  stopListening: (() => void) | undefined;
}

/** The receives of one member that have found no message yet, oldest first. */
export class Waits {
  /** Messages read so far. */
  reads = 0;
  /** `for await` loops under way. */
  iterators = 0;
  /** Waits begun so far. */
  added = 0;
  private readonly entries: Entry[] = [];

  /** `owner` is the member's id. */
  constructor(private readonly owner: number) {}

  list(): Wait[] {
    return this.entries.map(({ wait }) => wait);
  }

  add(wait: Wait): void {
    const { timeout, signal } = wait;
    const entry: Entry = {
      wait,
      sinceMs: performance.now(),
      readsBefore: this.reads,
      timer: undefined,
      stopListening: signal && onAbort(signal, () => this.remove(entry)?.reject(abortError(signal.reason))),
    };
    // Timers come before I/O in a turn of the event loop, and the message may already be waiting.
    const timeOut = (): unknown => setImmediate(() => this.remove(entry)?.resolve(undefined));
    if (timeout !== undefined) entry.timer = setTimeout(timeOut, timeout);
    this.entries.push(entry);
    this.added++;
  }

  /** False if nobody waits for it. */
  offer(envelope: Envelope): boolean {
    for (const entry of this.entries) {
      const { type, from } = entry.wait;
      if ((type === undefined || type === envelope.type) && (from === undefined || from === envelope.from)) {
        this.remove(entry)?.resolve(envelope);
        return true;
      }
    }
    return false;
  }

  forget(): void {
    for (const entry of [...this.entries]) this.remove(entry);
  }

  /** Rejects each wait for which there is an error. */
  rejectWhere(errorFor: (wait: Wait) => Error | undefined): void {
    for (const entry of [...this.entries]) {
      const error = errorFor(entry.wait);
      if (error) this.remove(entry)?.reject(error);
    }
  }

  /** Rejects the waits that unread messages keep from ever ending. `blockers` gives the senders that prove it. */
  rejectBlocked(blockers: (wait: Wait, isBlocked: (peer: Peer) => boolean) => Peer | undefined): void {
    const nowMs = performance.now();
    for (const entry of this.entries.filter(({ timer }) => timer === undefined)) {
      const hasReader = this.iterators > 0 || this.reads > entry.readsBefore;
      const beforeMs = nowMs - (hasReader ? BLOCKED_WITH_READER_MS : BLOCKED_MS);
      const peer =
        entry.sinceMs <= beforeMs && blockers(entry.wait, (one) => (one.blockedSinceMs ?? nowMs) <= beforeMs);
      if (peer) this.remove(entry)?.reject(mailboxFull(this.owner, peer.id));
    }
  }

  private remove(entry: Entry): Wait | undefined {
    const at = this.entries.indexOf(entry);
    if (at < 0) return undefined;
    if (at === 0) this.entries.shift();
    else this.entries.splice(at, 1);
    if (entry.timer) clearTimeout(entry.timer);
    entry.stopListening?.();
    return entry.wait;
  }
}

function mailboxFull(receiver: number, sender: number): VisorError {
  return new VisorError(
    'MAILBOX_FULL',
    `This would wait for ever: ${nameOfMember(receiver)} waits for ${nameOfMember(sender)}, which can send no more ` +
      'until its earlier messages are read. Read them first, with receive() or "for await".',
  );
}
