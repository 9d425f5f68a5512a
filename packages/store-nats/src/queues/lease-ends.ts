import { LEASE_MS, RENEW_MS } from '@taskvisor/base';
import { isCleared, MAX_ATTEMPTS, SUSPECT_ATTEMPTS } from '@taskvisor/core';
import { type Entry, itemsWhere, type Ledger } from './ledger.js';
import type { Claimed } from './ledger-change.js';

type Leased = Extract<Entry, { kind: 'leased' }>;
export type Dying = [seq: number, entry: Extract<Entry, { kind: 'dying' }>];

/** Frees the items whose holders have gone silent, and gives those for which it was the last attempt. */
export function endLeases(ledger: Ledger, nowMs: number): Dying[] {
  const dying: Dying[] = [];
  for (const [seq, entry] of itemsWhere(ledger, 'leased', ({ untilMs }) => untilMs < nowMs)) {
    const suspect = entry.attempts >= SUSPECT_ATTEMPTS || undefined;
    dying.push(...fail(ledger, seq, { attempts: entry.attempts, suspect }, 'Its lease ran out.', nowMs));
  }
  if (dying.length === 0) return dying;
  for (const [seq, { attempts }] of itemsWhere(ledger, 'free', isCleared))
    ledger.out.set(seq, { kind: 'free', attempts });
  return dying;
}

/** Frees an item whose holder says that it failed. Gives it, if that was its last attempt. */
export function retry(ledger: Ledger, lease: Claimed, reason: string | null, nowMs: number): Dying[] {
  return held(ledger, [lease]).flatMap(([seq, { attempts }]) => fail(ledger, seq, { attempts }, reason, nowMs));
}

export function release(ledger: Ledger, leases: Claimed[]): void {
  for (const [seq, { attempts, suspect }] of held(ledger, leases)) {
    ledger.out.set(seq, { kind: 'free', attempts: attempts - 1, suspect });
  }
}

export function renew(ledger: Ledger, leases: Claimed[], nowMs: number): void {
  for (const [seq, entry] of held(ledger, leases)) ledger.out.set(seq, { ...entry, untilMs: nowMs + LEASE_MS });
}

/**
 * How long to leave the ledger to a holder that has missed two renewals. It may be alive, and losing every race to
 * write. The pause grows as its lease nears the end, and never outlasts it.
 */
export function pauseForLateHolder(ledger: Ledger, nowMs: number): number {
  const lateAtMs = nowMs + LEASE_MS - 2 * RENEW_MS;
  const late = itemsWhere(ledger, 'leased', ({ untilMs }) => untilMs < lateAtMs);
  return late.reduce((ms, [, { untilMs }]) => Math.max(ms, Math.min((lateAtMs - untilMs) / 2, untilMs - nowMs)), 0);
}

/** Oldest first. */
export function dyingOf(ledger: Ledger): Dying[] {
  return itemsWhere(ledger, 'dying').sort(([a], [b]) => a - b);
}

function fail(
  ledger: Ledger,
  seq: number,
  { attempts, suspect }: Pick<Leased, 'attempts' | 'suspect'>,
  reason: string | null,
  nowMs: number,
): Dying[] {
  const entry: Entry =
    attempts < MAX_ATTEMPTS ? { kind: 'free', attempts, suspect } : { kind: 'dying', attempts, reason, sinceMs: nowMs };
  ledger.out.set(seq, entry);
  return entry.kind === 'dying' ? [[seq, entry]] : [];
}

function held(ledger: Ledger, leases: Claimed[]): [number, Leased][] {
  return leases.flatMap(([seq, claim]) => {
    const entry = ledger.out.get(seq);
    return entry?.kind === 'leased' && entry.claim === claim ? [[seq, entry]] : [];
  });
}
