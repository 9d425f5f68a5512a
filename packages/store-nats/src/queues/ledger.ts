import { BATCH_ITEMS, checkVersion, readOrRefuse } from './batch.js';

const VERSION = 1;

/** An item that has been handed out, and not acknowledged. The first release knows no `suspect`, and may drop it. */
export type Entry =
  | { kind: 'leased'; attempts: number; claim: string; untilMs: number; suspect?: true | undefined }
  | { kind: 'free'; attempts: number; suspect?: true | undefined }
  /** It has had its last attempt, and is yet to be copied to the dead-letter store. */
  | { kind: 'dying'; attempts: number; reason: string | null; sinceMs: number };

/**
 * The state of a queue's consumption: which items have been handed out, and what became of them. Times are those of
 * NATS.
 */
export interface Ledger {
  /** Items from this `seq` on have never been handed out. */
  next: number;
  /** When the newest batch before `next` was stored. */
  reachedMs: number;
  /** By `seq`. An item before `next` that is not here is done with. */
  out: Map<number, Entry>;
  /** Batches that are done with and may still be stored, and since when. */
  spent: Map<number, number>;
  /** A queue server has handed out items. The first release drops it. */
  served?: true | undefined;
}

type Run = [first: number, count: number, entry: Entry];

export function emptyLedger(): Ledger {
  return { next: 0, reachedMs: 0, out: new Map(), spent: new Map() };
}

export function batchOf(seq: number): number {
  return Math.floor(seq / BATCH_ITEMS);
}

/** The items whose entry passes a test. Neighbours mostly share one entry, which is tested once. */
export function itemsWhere<K extends Entry['kind']>(
  ledger: Ledger,
  kind: K,
  test: (entry: Entry & { kind: K }) => boolean = () => true,
): [number, Entry & { kind: K }][] {
  const found: [number, Entry & { kind: K }][] = [];
  let last: Entry | undefined;
  let passes = false;
  ledger.out.forEach((entry, seq) => {
    if (entry !== last) passes = entry.kind === kind && test(entry as Entry & { kind: K });
    last = entry;
    if (passes) found.push([seq, entry as Entry & { kind: K }]);
  });
  return found;
}

/** How many of a batch's items have never been handed out. */
export function untouched({ next }: Ledger, batch: number, items: number): number {
  return Math.max(0, items - Math.max(0, next - batch * BATCH_ITEMS));
}

/** Marks those of these batches as spent that have no item left, and gives them. */
export function spend(ledger: Ledger, batches: number[], nowMs: number): number[] {
  const unused = new Set(batches.filter((batch) => batch < batchOf(ledger.next)));
  if (unused.size > 0) for (const seq of ledger.out.keys()) unused.delete(batchOf(seq));
  for (const batch of unused) ledger.spent.set(batch, nowMs);
  return [...unused];
}

/** JSON, with neighbours that share an entry written as one run. */
export function encodeLedger(ledger: Ledger): string {
  const runs: Run[] = [];
  const add = (runs: Run[], first: number, count: number, entry: Entry): void => {
    const last = runs.at(-1);
    if (last !== undefined && last[0] + last[1] === first && isSame(last[2], entry)) last[1] += count;
    else runs.push([first, count, entry]);
  };
  // Items are nearly in order already, so runs are found first, and only those are sorted.
  const unsorted: Run[] = [];
  ledger.out.forEach((entry, seq) => {
    add(unsorted, seq, 1, entry);
  });
  for (const run of unsorted.sort(([a], [b]) => a - b)) add(runs, ...run);
  return JSON.stringify({ version: VERSION, ...ledger, out: runs, spent: [...ledger.spent] });
}

export function decodeLedger(text: string, what: string): Ledger {
  const { version, next, reachedMs, out, spent, served } = readOrRefuse(what, () => ({ ...JSON.parse(text) }));
  checkVersion(version, VERSION, what);
  return readOrRefuse(what, () => {
    const ledger: Ledger = { next, reachedMs, out: new Map(), spent: new Map(spent), served };
    for (const [first, count, entry] of out) {
      for (let at = 0; at < Math.min(count, 2 ** 16); at++) ledger.out.set(first + at, entry);
    }
    return ledger;
  });
}

function isSame(a: Entry, b: Entry): boolean {
  if (a.kind === 'dying' || b.kind === 'dying' || a.attempts !== b.attempts || a.suspect !== b.suspect) return false;
  if (a.kind === 'leased' && b.kind === 'leased') return a.claim === b.claim && a.untilMs === b.untilMs;
  return a.kind === b.kind;
}
