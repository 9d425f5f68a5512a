import { median, withoutSpikes } from '../findings/statistics.js';
import { DAY_MS, daysBetween } from '../findings/timeline.js';
import type { TrendPoint } from '../findings/trend.js';
import { dateOf } from '../findings/wording.js';

const MAX_DATES = 5;
// A day that is this much above all lasting levels goes off the scale, and does not flatten the rest.
const OFF_SCALE_RATIO = 2;

/** The days from left to right. */
export class DayAxis {
  readonly first: string;
  readonly last: string;
  /** The usual number of days from one run to the next. */
  readonly stride: number;
  private readonly firstMs: number;
  private readonly spanMs: number;

  /** `days` are at least two, oldest first. */
  constructor(days: string[]) {
    this.first = days[0] as string;
    this.last = days.at(-1) as string;
    this.stride = Math.floor(median(days.slice(1).map((day, at) => daysBetween(days[at] as string, day))));
    this.firstMs = Date.parse(this.first);
    this.spanMs = Date.parse(this.last) - this.firstMs;
  }

  /** From 0 to 100. */
  percentOf(day: string, laterDays = 0): number {
    return Math.round(((Date.parse(day) + laterDays * DAY_MS - this.firstMs) / this.spanMs) * 1000) / 10;
  }

  /** Whether a run that was due between two days is missing. */
  isGap(earlier: string, later: string): boolean {
    return daysBetween(earlier, later) > 1.5 * this.stride;
  }

  /** Evenly spaced back from the last day, or over a long time the first days of months. */
  dates(): { day: string; label: string }[] {
    const span = this.spanMs / DAY_MS;
    const all = Array.from({ length: span + 1 }, (_, at) => new Date(this.firstMs + at * DAY_MS).toISOString());
    const byMonth = span > 120;
    const choices = byMonth ? all.filter((day) => day.slice(8, 10) === '01') : all;
    const step = Math.ceil(choices.length / (byMonth ? MAX_DATES - 1 : MAX_DATES));
    return choices
      .filter((_, at) => (choices.length - 1 - at) % step === 0)
      .map((day) => ({ day, label: dateOf(day).replace(byMonth ? /^\d+ / : / \d+$/, '') }));
  }
}

/** The top of a scale for some lines: a number that is round when halved, too. */
export function topOf(lines: TrendPoint[][]): number {
  const times = lines.map((points) => points.flatMap(({ ms }) => ms ?? []));
  const lastingMs = Math.max(0, ...times.map((own) => Math.max(0, ...withoutSpikes(own))));
  const highestMs = times
    .flat()
    .reduce((most, ms) => (ms <= lastingMs * OFF_SCALE_RATIO ? Math.max(most, ms) : most), 0);
  const topMs = highestMs * 1.05 || 100;
  const unit = 10 ** Math.floor(Math.log10(topMs));
  return unit * ([1, 1.2, 1.6, 2, 3, 4, 6, 8].find((step) => step * unit >= topMs) ?? 10);
}
