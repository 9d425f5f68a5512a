import type { Reported } from './events.js';
import type { Batch, Race } from './state.js';

export function enterRace(batch: Batch, index: number, rival: Batch): void {
  batch.race ??= { rivals: new Map(), copied: new Set(), beaten: new Set(), dismissed: false };
  batch.race.rivals.set(index - batch.start, rival);
  batch.race.copied.add(index - batch.start);
}

/** Leaves an item to its other run, if it has one, and gives that run's batch. */
export function leaveRace(batch: Batch, position: number): Batch | undefined {
  const rival = batch.race?.rivals.get(position);
  batch.race?.rivals.delete(position);
  rival?.race?.rivals.delete(batch.start + position - rival.start);
  return rival;
}

/** Whether the agent may still be running an item of this batch that has had its outcome elsewhere. */
export function hasLoser({ race, final }: Batch): boolean {
  return race !== undefined && race.beaten.size > 0 && !final;
}

/** A report without the outcomes that came second. */
export function withoutLosers({ beaten }: Race, report: Reported): Reported {
  const spans: number[] = [];
  const values: unknown[] = [];
  for (let pair = 0, offset = 0; pair < report.spans.length; pair += 2) {
    const first = report.spans[pair] as number;
    for (let position = first; position < first + (report.spans[pair + 1] as number); position++, offset++) {
      if (beaten.has(position)) continue;
      spans.push(position, 1);
      values.push(report.values[offset]);
    }
  }
  return { ...report, spans, values, failures: report.failures.filter(({ position }) => !beaten.has(position)) };
}
