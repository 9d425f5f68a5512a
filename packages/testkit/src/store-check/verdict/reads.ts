import { type Event, eventsOf, isConfirmed, type Write } from '../history.js';
import type { Violation } from './violation.js';

// A read may miss another thread's write for this long.
const STALE_MS = 250;

/** A read of a cache gives a write that no confirmed one had replaced. One in doubt may take effect at any later time. */
export function judgeReads(events: Event[]): Violation[] {
  const writesByKey = new Map<string, (Write & Event)[]>();
  for (const write of eventsOf(events, 'set', 'delete').sort((a, b) => a.startMs - b.startMs)) {
    const writes = writesByKey.get(write.key) ?? [];
    writesByKey.set(write.key, writes);
    writes.push(write);
  }
  return eventsOf(events, 'get')
    .filter(isConfirmed)
    .flatMap((read): Violation[] => {
      const { key, found, client, startMs, endMs } = read;
      const writes = writesByKey.get(key) ?? [];
      const sources = writes.filter(
        ({ type, call, startMs }) =>
          startMs < endMs && (found ? type === 'set' && call === found.label : type === 'delete'),
      );
      if (found && (sources.length === 0 || !found.isIntact)) {
        return [{ kind: 'invented', text: `"${key}" gave ${found.label}, which it was not set to.`, evidence: [read] }];
      }
      const newest = writes.findLast(
        (write) => isConfirmed(write) && write.endMs < startMs - (write.client === client ? 0 : STALE_MS),
      );
      if (!newest || sources.some((source) => !isConfirmed(source) || source.endMs >= newest.startMs)) return [];
      const text = `"${key}" gave ${found?.label ?? 'nothing'} after ${newest.call} was confirmed.`;
      return [{ kind: found ? 'stale read' : 'lost', text, evidence: [...sources.slice(-1), newest, read] }];
    });
}
