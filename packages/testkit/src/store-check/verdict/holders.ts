import { type Delivery, EVERY_CLIENT, type Event, eventsOf, isConfirmed, type Settle } from '../history.js';
import type { Violation } from './violation.js';

// A lease lasts 10 s and is renewed every 2 s, so it may run out 8 s into a fault. A second is left for the renewal.
const LAPSE_MS = 7000;
// Between two faults that are this close, there may have been no renewal.
const RENEWAL_MS = 3000;

type Span = { fromMs: number; toMs: number };
type Hold = Span & { delivery: Delivery; settle: Settle | undefined; askedMs: number; impaired: Span[] };

/** No item has two living holders, or is handed out after a living holder's acknowledgement was confirmed. */
export function judgeHolders(events: Event[]): Violation[] {
  const violations: Violation[] = [];
  for (const [label, holds] of holdsByItem(events)) {
    for (const [index, later] of holds.entries()) {
      // A holder that was frozen may hear of its item only after the next holder has.
      if (hasLapsed(later, later.fromMs)) continue;
      for (const earlier of holds.slice(0, index)) {
        const { settle } = earlier;
        const evidence = [earlier.delivery, ...(settle ? [settle] : []), later.delivery];
        if (later.fromMs < earlier.toMs) {
          if (hasLapsed(earlier, later.fromMs)) continue;
          violations.push({ kind: 'two holders', text: `${label} had two living holders.`, evidence });
        } else if (settle?.type === 'ack' && isConfirmed(settle) && !hasLapsed(earlier, settle.endMs)) {
          violations.push({ kind: 'back after ack', text: `${label} came again after its acknowledgement.`, evidence });
        }
      }
    }
  }
  return violations;
}

function hasLapsed({ askedMs, impaired }: Hold, atMs: number): boolean {
  return impaired.some(({ fromMs, toMs }) => Math.min(toMs, atMs) - Math.max(fromMs, askedMs) >= LAPSE_MS);
}

/** A hold ends when its holder calls `ack` or `retry`, or dies. Those of an item are in the order of their starts. */
function holdsByItem(events: Event[]): Map<string, Hold[]> {
  const settles = new Map(eventsOf(events, 'ack', 'retry').map((settle) => [settle.delivery, settle]));
  const deaths = new Map(eventsOf(events, 'ended').map(({ client, atMs }) => [client, atMs]));
  const sent = new Map(eventsOf(events, 'send').map(({ call, startMs }) => [call, startMs]));
  const faults = eventsOf(events, 'impaired');
  const impairments = new Map<string, Span[]>();
  const holds = new Map<string, Hold[]>();
  for (const delivery of eventsOf(events, 'delivery').sort((a, b) => a.gotMs - b.gotMs)) {
    const { client, label, gotMs } = delivery;
    const impaired =
      impairments.get(client) ?? merge(faults.filter((fault) => [client, EVERY_CLIENT].includes(fault.client)));
    impairments.set(client, impaired);
    const settle = settles.get(delivery.call);
    const toMs = settle?.startMs ?? deaths.get(client) ?? Number.POSITIVE_INFINITY;
    const askedMs = delivery.askedMs ?? sent.get(label) ?? gotMs;
    holds.set(label, [...(holds.get(label) ?? []), { delivery, settle, askedMs, fromMs: gotMs, toMs, impaired }]);
  }
  return holds;
}

function merge(spans: Span[]): Span[] {
  const merged: Span[] = [];
  for (const { fromMs, toMs } of spans.toSorted((a, b) => a.fromMs - b.fromMs)) {
    const last = merged.at(-1);
    if (last && fromMs - last.toMs < RENEWAL_MS) last.toMs = Math.max(last.toMs, toMs);
    else merged.push({ fromMs, toMs });
  }
  return merged;
}
