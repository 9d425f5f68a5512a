import type { Stall, Waiting } from './deadlock.js';
import type { Exchange } from './exchange.js';
import { hasHiddenWork } from './hidden-work.js';
import { hasPendingWork } from './pending-work.js';

// A member counts as stalled after so many checks in a row that found nothing changed.
const QUIET_CHECKS = 2;

// A search for hidden work pauses the thread. Once one has found some, the next is put off, ever longer.
const FIRST_BACKOFF_MS = 1000;
const MAX_BACKOFF_MS = 60_000;
const BACKOFF_PER_SEARCH_TIME = 20;

/** What a member knows of itself beyond its sends and receives. */
export interface StallSource {
  /** The name of the collective that it is in. */
  collective?(): string | undefined;
  heedsShutdown?(): boolean;
  /** Whether something could wake it that is no timer or handle of its thread. */
  isBusy?(): boolean;
}

/** Checks a member at each tick, and says when it has stalled. It adds no cost to a message. */
export class StallWatch {
  private version = -1;
  private quietChecks = 0;
  /** Whether a search has found no hidden work, and the program's code cannot have run since. */
  private isSearched = false;
  private backoffUntilMs = 0;
  private backoffMs = FIRST_BACKOFF_MS;

  constructor(
    private readonly exchange: Exchange,
    private readonly source: StallSource,
  ) {}

  /** Its stall, or nothing while it runs. Only in answer to a probe does it prove that nothing is pending. */
  look(isProbed: boolean): Stall | undefined {
    const { exchange, source } = this;
    const { version } = exchange;
    this.quietChecks = version === this.version ? this.quietChecks + 1 : 0;
    this.version = version;
    const isQuiet = this.quietChecks >= QUIET_CHECKS;
    const isBusy =
      !isQuiet || exchange.isBusy || (source.isBusy?.() ?? false) || exchange.storeUse.hasBegun || hasPendingWork();
    if (isBusy) this.isSearched = false;
    // A cycle of full mailboxes deserves a warning even while its members send other messages.
    if (!isQuiet && !exchange.others.some((peer) => peer.isFull || peer.isHeldUp)) return undefined;

    const name = source.collective?.();
    const waits: Waiting[] = [...exchange.waiting(), ...(name ? [{ kind: 'collective', name } as const] : [])];
    if (waits.length === 0) return undefined;
    return {
      version,
      waits,
      isBusy: isBusy || this.hidesWork(isProbed),
      heedsShutdown: source.heedsShutdown?.() ?? false,
      gone: new Set(exchange.others.filter((peer) => peer.isGone).map(({ id }) => id)),
      traffic: new Map(exchange.others.filter((peer) => peer.version > 0).map((peer) => [peer.id, peer.traffic()])),
    };
  }

  private hidesWork(isProbed: boolean): boolean {
    const startMs = performance.now();
    if (startMs < this.backoffUntilMs) return true;
    if (!isProbed || this.isSearched) return false;
    this.isSearched = !hasHiddenWork();
    if (this.isSearched) return false;
    const endMs = performance.now();
    this.backoffUntilMs = endMs + Math.max(this.backoffMs, BACKOFF_PER_SEARCH_TIME * (endMs - startMs));
    this.backoffMs = Math.min(2 * this.backoffMs, MAX_BACKOFF_MS);
    return true;
  }
}

export function isSameStall(one: Stall | undefined, other: Stall | undefined): boolean {
  return one?.version === other?.version && one?.isBusy === other?.isBusy;
}
