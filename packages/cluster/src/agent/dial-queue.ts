import type { VisorError } from '@taskvisor/base';

// Without a bound, a group that all dial at once gives a visor such a backlog that the dials time out.
const MAX_PENDING_DIALS = 4;

/** Ends a dial's turn, once. `silence` is set if the visor gave no answer. */
export type EndTurn = (silence?: VisorError) => void;

export interface QueuedDial {
  /** Returns false if the dial is no longer needed. */
  start(endTurn: EndTurn): boolean;
  fail(error: VisorError): void;
}

/**
 * Limits one agent's concurrent dials to one visor. A turn ends when the visor accepts the preamble, so a busy agent
 * there holds up no other dial.
 */
export class DialQueue {
  private readonly waiting: QueuedDial[] = [];
  private readonly turns = new Set<QueuedDial>();

  add(caller: QueuedDial): void {
    this.waiting.push(caller);
    this.advance();
  }

  private advance(): void {
    while (this.turns.size < MAX_PENDING_DIALS) {
      const caller = this.waiting.shift();
      if (caller === undefined) return;
      if (caller.start((silence) => this.endTurn(caller, silence))) this.turns.add(caller);
    }
  }

  private endTurn(caller: QueuedDial, silence: VisorError | undefined): void {
    if (!this.turns.delete(caller)) return;
    // The waiting dials fail too, or each would wait out the same timeout in its turn.
    if (silence !== undefined) for (const waiting of this.waiting.splice(0)) waiting.fail(silence);
    this.advance();
  }
}
