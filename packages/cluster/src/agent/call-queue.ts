import type { VisorError } from '@taskvisor/base';

// With no bound, a group that all dial at once leave a visor a backlog that outlasts their patience.
const MAX_UNWELCOMED = 4;

/** Ends a turn, once. `silence` says that the visor gave no answer. */
export type EndTurn = (silence?: VisorError) => void;

export interface Caller {
  /** Gives false if it has no more need to call. */
  start(endTurn: EndTurn): boolean;
  fail(error: VisorError): void;
}

/** One agent's calls to one visor. A turn lasts until the visor's welcome, so a busy agent there holds up no other. */
export class CallQueue {
  private readonly waiting: Caller[] = [];
  private readonly turns = new Set<Caller>();

  add(caller: Caller): void {
    this.waiting.push(caller);
    this.advance();
  }

  private advance(): void {
    while (this.turns.size < MAX_UNWELCOMED) {
      const caller = this.waiting.shift();
      if (caller === undefined) return;
      if (caller.start((silence) => this.endTurn(caller, silence))) this.turns.add(caller);
    }
  }

  private endTurn(caller: Caller, silence: VisorError | undefined): void {
    if (!this.turns.delete(caller)) return;
    // Each would otherwise wait out the same silence in its turn.
    if (silence !== undefined) for (const waiting of this.waiting.splice(0)) waiting.fail(silence);
    this.advance();
  }
}
