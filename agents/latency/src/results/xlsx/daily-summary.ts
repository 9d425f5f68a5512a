import { wasMeasured } from '../../findings/measured.js';
import type { Row } from '../../row.js';
import { summarize } from '../../summary.js';
import type { Value } from './cells.js';
import type { NewRows } from './sheet-writer.js';

/** What the summary needs of a sample. */
export interface Point extends Pick<Row, 'url' | 'region' | 'ok' | 'totalMs' | 'status' | 'error' | 'errorPhase'> {
  day: number;
}

// In place of a time, since a sample is kept as two numbers: its place, and this or its time.
const FAILED = Number.POSITIVE_INFINITY;
const NOT_MEASURED = Number.NEGATIVE_INFINITY;

/** The rows of the sheet "Summary": one for each day, URL and region. */
export class DailySummary {
  readonly #urls = new Names();
  readonly #regions = new Names();
  readonly #placeIds: number[][] = [];
  readonly #places: { url: number; region: number }[] = [];
  readonly #days = new Map<number, number[]>();

  add(point: Point): void {
    const [url, region] = [this.#urls.idOf(point.url), this.#regions.idOf(point.region)];
    this.#placeIds[url] ??= [];
    this.#placeIds[url][region] ??= this.#places.push({ url, region }) - 1;
    let numbers = this.#days.get(point.day);
    if (numbers === undefined) {
      numbers = [];
      this.#days.set(point.day, numbers);
    }
    const outcome = point.ok ? (point.totalMs ?? Number.NaN) : wasMeasured(point) ? FAILED : NOT_MEASURED;
    numbers.push(this.#placeIds[url][region], outcome);
  }

  /** In the order of day, URL and region. */
  rows(): NewRows {
    const [urlRanks, regionRanks] = [this.#urls.ranks(), this.#regions.ranks()];
    const ranks = this.#places.map(
      ({ url, region }) => (urlRanks[url] as number) * regionRanks.length + (regionRanks[region] as number),
    );
    let count = 0;
    const days = [...this.#days]
      .sort(([a], [b]) => a - b)
      .map(([day, numbers]) => {
        const start = count;
        count += new Set(numbers.filter((_, at) => at % 2 === 0)).size;
        return { day, numbers, start, end: count };
      });
    const rowsOf = this.#rowsOf.bind(this);
    return {
      count,
      *slice(from, to) {
        for (const { day, numbers, start, end } of days) {
          if (end > from && start < to) yield* rowsOf(day, numbers, ranks).slice(Math.max(0, from - start), to - start);
        }
      },
    };
  }

  #rowsOf(day: number, numbers: number[], ranks: number[]): Value[][] {
    const byPlace = new Map<number, Pick<Row, 'ok' | 'totalMs'>[]>();
    for (let at = 0; at < numbers.length; at += 2) {
      const [place, outcome] = [numbers[at] as number, numbers[at + 1] as number];
      const samples = byPlace.get(place) ?? [];
      byPlace.set(place, samples);
      if (outcome === NOT_MEASURED) continue;
      samples.push({ ok: outcome !== FAILED, totalMs: Number.isFinite(outcome) ? outcome : null });
    }
    return [...byPlace]
      .sort(([a], [b]) => (ranks[a] as number) - (ranks[b] as number))
      .map(([place, measured]) => {
        const { url, region } = this.#places[place] as { url: number; region: number };
        const { samples, medianMs, p95Ms, failures } = summarize(measured);
        return [day, this.#urls.nameOf(url), this.#regions.nameOf(region), samples, medianMs, p95Ms, failures];
      });
  }
}

/** Numbers names. A name is one name however it is padded, and however its accents are composed. */
class Names {
  readonly #ids = new Map<string, number>();
  readonly #names: string[] = [];

  idOf(spelling: string): number {
    const known = this.#ids.get(spelling);
    if (known !== undefined) return known;
    // A slice of a string keeps all of that string alive, which here is a megabyte of a sheet.
    const copy = structuredClone(spelling);
    const name = copy.trim().normalize();
    const id = this.#ids.get(name) ?? this.#names.push(name) - 1;
    this.#ids.set(copy, id).set(name, id);
    return id;
  }

  nameOf(id: number): string {
    return this.#names[id] as string;
  }

  /** Each name's place in the alphabet, by its id. */
  ranks(): number[] {
    const order = new Intl.Collator('en').compare;
    const ids = [...this.#names.keys()].sort((a, b) => order(this.nameOf(a), this.nameOf(b)));
    const ranks = ids.map(() => 0);
    for (const [rank, id] of ids.entries()) ranks[id] = rank;
    return ranks;
  }
}
