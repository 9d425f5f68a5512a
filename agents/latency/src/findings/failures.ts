import type { Row } from '../row.js';
import { groupBy } from '../summary.js';
import { type Cause, causeOf } from './causes.js';
import type { Cell } from './cells.js';
import { wasMeasured } from './measured.js';
import type { Timeline } from './timeline.js';

// With fewer URLs, all may well fail for reasons of their own.
const LEAST_URLS_OF_CUT_OFF = 3;

/** One URL that failed for one cause, from each of `places`. */
export interface Failure {
  url: string;
  cause: Cause;
  places: string[];
  /** Whether those are all the places that measured the URL. */
  isEverywhere: boolean;
  failures: number;
  /** All that those places took of the URL. */
  samples: number;
  /** The first of the days on end on which it has failed from all of them. `orEarlier`: no day before is known. */
  since: { day: string; orEarlier: boolean } | undefined;
}

/** The most failed samples first. */
export function failuresOf(cells: readonly Cell[], timeline?: Timeline): Failure[] {
  const failures = [...groupBy(cells, (cell) => cell.url)].flatMap(([url, own]) => {
    const measuring = own.filter(({ samples }) => samples > 0);
    const failed = own.flatMap(({ rows }) => rows.filter((row) => !row.ok && wasMeasured(row)));
    return [...groupBy(failed, (row) => keyOf(causeOf(row))).values()].map((rows) => {
      const failing = measuring.filter(({ place }) => rows.some(({ region }) => region === place));
      const places = failing.map(({ place }) => place);
      return {
        url,
        cause: causeOf(rows[0] as Row),
        places,
        isEverywhere: failing.length === measuring.length,
        failures: rows.length,
        samples: failing.reduce((sum, { samples }) => sum + samples, 0),
        since: timeline && failingSince(timeline, url, places),
      };
    });
  });
  return failures.sort((a, b) => b.failures - a.failures);
}

export function keyOf({ words, code }: Cause): string {
  return `${code} ${words}`;
}

/** Regions that got no answer from any URL while others did, which points at their own network. */
export function cutOffRegions(cells: readonly Cell[]): string[] {
  if (cells.every(({ medianMs }) => medianMs === null)) return [];
  const measured = cells.filter(({ samples }) => samples > 0);
  const isUnanswered = ({ rows }: Cell): boolean => rows.every(({ ok, status }) => !ok && status === null);
  return [...groupBy(measured, (cell) => cell.place)]
    .filter(([, own]) => own.length >= LEAST_URLS_OF_CUT_OFF && own.every(isUnanswered))
    .map(([region]) => region);
}

function failingSince({ series, today }: Timeline, url: string, places: string[]): Failure['since'] {
  const starts = places.map((place) => {
    const points = series.get(url)?.get(place) ?? [];
    const lastGood = points.findLastIndex(({ failures }) => failures === 0);
    return { day: points[lastGood + 1]?.day ?? today, orEarlier: lastGood === -1 };
  });
  const since = starts.reduce((latest, start) => (start.day > latest.day ? start : latest));
  return since.day === today && since.orEarlier ? undefined : since;
}
