import type { Row } from '../row.js';

/** The phases of a sample, in their order. `name` heads a column, and `activity` fits "the time goes on …". */
export const PHASES = [
  { column: 'redirectMs', name: 'Redirects', activity: 'redirects' },
  { column: 'dnsMs', name: 'DNS', activity: 'looking up the name' },
  { column: 'connectMs', name: 'Connect', activity: 'connecting' },
  { column: 'tlsMs', name: 'TLS', activity: 'the TLS handshake' },
  { column: 'waitMs', name: 'Wait', activity: 'waiting for the server' },
  { column: 'downloadMs', name: 'Download', activity: 'the download' },
] as const;

/** Milliseconds for each of `PHASES`. */
export type PhaseTimes = number[];

export interface PhaseTime {
  activity: string;
  ms: number;
}

/**
 * Splits the median of some successes into phases, as their middle half has them. The phases' own medians would not
 * add up to the total's, and means would follow one slow sample.
 */
export function phasesOf(successes: readonly Row[], medianMs: number): PhaseTimes {
  const sorted = successes.toSorted((a, b) => (a.totalMs ?? 0) - (b.totalMs ?? 0));
  const quarter = Math.floor((sorted.length + 1) / 4);
  const middle = sorted.slice(quarter, sorted.length - quarter);
  return blend(
    middle.map((row) => PHASES.map(({ column }) => row[column] ?? 0)),
    medianMs,
  );
}

/** Splits `totalMs` as the parts are split on average. Each part has the same weight, however long it took. */
export function blend(parts: readonly PhaseTimes[], totalMs: number): PhaseTimes {
  const blended = PHASES.map(() => 0);
  for (const part of parts) {
    const sumMs = part.reduce((sum, ms) => sum + ms, 0) || 1;
    for (const [at, ms] of part.entries()) (blended[at] as number) += ((ms / sumMs) * totalMs) / parts.length;
  }
  return blended;
}

export function longestPhase(times: PhaseTimes): PhaseTime {
  const ms = Math.max(...times);
  return { activity: PHASES[times.indexOf(ms)]?.activity ?? '', ms };
}

/** The phase that holds most of what `slow` takes beyond `quick`, if one does. */
export function phaseOfDifference(slow: PhaseTimes, quick: PhaseTimes): PhaseTime | undefined {
  const differences = slow.map((ms, at) => ms - (quick[at] ?? 0));
  const longest = longestPhase(differences);
  return longest.ms > differences.reduce((sum, ms) => sum + Math.max(ms, 0), 0) / 2 ? longest : undefined;
}
