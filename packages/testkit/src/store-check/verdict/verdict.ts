// The verdict knows the store only by what its guides promise, and imports nothing of the product.
import { type Event, eventsOf, isConfirmed } from '../history.js';
import { judgeHolders } from './holders.js';
import { judgeItems } from './items.js';
import { judgeReads } from './reads.js';
import type { Violation } from './violation.js';

// Those of the store, and those of a task whose nodes are gone.
const EXPECTED_ERRORS: string[] = [
  'STORE_FULL',
  'CLUSTER_UNREACHABLE',
  'AGENT_DIED',
  'NODE_LOST',
  'NODE_UNREACHABLE',
  'NO_NODES',
];

export function judge(events: Event[]): Violation[] {
  return [...judgeItems(events), ...judgeHolders(events), ...judgeReads(events), ...judgeErrors(events)];
}

/** What a run did. One in which any of these is 0 has not shown what it is for. */
export function tally(events: Event[]): Record<string, number> {
  const sends = eventsOf(events, 'send');
  const writes = eventsOf(events, 'set', 'delete');
  const deliveries = eventsOf(events, 'delivery');
  return {
    'confirmed sends': sends.filter(isConfirmed).length,
    'accepted items': deliveries.filter(({ askedMs }) => askedMs !== undefined).length,
    'streamed items': deliveries.filter(({ askedMs }) => askedMs === undefined).length,
    'confirmed cache writes': writes.filter(isConfirmed).length,
    'cache reads': eventsOf(events, 'get').filter(isConfirmed).length,
    'refusals of a full store': [...sends, ...writes].filter(({ error }) => error === 'STORE_FULL').length,
  };
}

function judgeErrors(events: Event[]): Violation[] {
  return eventsOf(events, 'send', 'set', 'delete', 'get', 'ack', 'retry', 'failure')
    .filter(({ error }) => error !== undefined && !EXPECTED_ERRORS.includes(error))
    .map((call) => ({ kind: 'bad error', text: `${call.error}: ${call.message}`, evidence: [call] }));
}
