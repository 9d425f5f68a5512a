import { type Event, eventsOf, isConfirmed, type Send } from '../history.js';
import type { Violation } from './violation.js';

/** Confirmed sends whose item was neither acknowledged nor given up. Of the sends of one id, any one may stand for all. */
export function outstanding(events: Event[]): Send[] {
  const acked = new Set(eventsOf(events, 'ack').map(({ delivery }) => delivery));
  const ends = [...eventsOf(events, 'delivery').filter(({ call }) => acked.has(call)), ...eventsOf(events, 'dead')];
  const labels = new Set(ends.map(({ label }) => label));
  const sends = eventsOf(events, 'send');
  const done = new Set(sends.filter(({ call }) => labels.has(call)).map(itemOf));
  return sends.filter((send) => isConfirmed(send) && !done.has(itemOf(send)));
}

/** Nothing that was confirmed is lost, nothing is invented, and an id is stored once. */
export function judgeItems(events: Event[]): Violation[] {
  const violations = outstanding(events).map((send): Violation => {
    const text = `${send.call} was confirmed in "${send.queue}", but neither acknowledged nor given up.`;
    return { kind: 'lost', text, evidence: [send] };
  });
  const sends = new Map(eventsOf(events, 'send').map((send) => [send.call, send]));
  const stored = new Map<string, Send>();
  for (const found of eventsOf(events, 'delivery', 'dead')) {
    const send = sends.get(found.label);
    if (send?.queue !== found.queue || !found.isIntact) {
      const text = `"${found.queue}" gave ${found.label}, which was not sent to it like that.`;
      violations.push({ kind: 'invented', text, evidence: [found] });
      continue;
    }
    const other = stored.get(itemOf(send)) ?? send;
    stored.set(itemOf(send), send);
    if (other === send) continue;
    violations.push({ kind: 'stored twice', text: `Two sends of ${send.id} both arrived.`, evidence: [other, send] });
  }
  return violations;
}

function itemOf({ queue, id, call }: Send): string {
  return id === undefined ? call : `${queue} ${id}`;
}
