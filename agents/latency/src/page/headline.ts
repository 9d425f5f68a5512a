import type { Row } from '../row.js';
import { groupBy, percentile, summarize } from '../summary.js';
import type { Group } from './groups.js';
import { type Day, rowsOf } from './history.js';
import { html, type Markup } from './markup.js';
import { counted, dateOf, duration, figure } from './wording.js';

/** The figures for someone who reads no further. `regions` come slowest first. */
export function headline(latest: Day, previous: Day | undefined, regions: Group[]): Markup {
  const { samples, failures } = latest;
  // Rounded down, so that one failure never shows as 100%.
  const successPercent = Math.floor(((samples - failures) * 1000) / samples) / 10;
  const failed = failures > 0 ? html`<span class="bad">${figure(failures)} failed</span>` : 'none failed';
  const rows = regions.flatMap((region) => region.rows);
  const timed = regions.filter((region) => region.medianMs !== null);
  const [slowest, fastest] = [timed[0], timed.at(-1)];
  return html`<dl class="headline">
    ${tile('Median', duration(latest.medianMs), latest.medianMs === null ? 'no sample succeeded' : change(rows, previous))}
    ${tile('95th percentile', duration(latest.p95Ms), latest.p95Ms === null ? '' : '1 answer in 20 is slower')}
    ${tile('Succeeded', `${successPercent}%`, html`${counted(samples, 'sample')}, ${failed}`)}
    ${
      slowest && fastest && slowest !== fastest
        ? tile(
            'Slowest region',
            slowest.name,
            `${duration(slowest.medianMs)}, against ${duration(fastest.medianMs)} from the fastest`,
          )
        : false
    }
  </dl>`;
}

function tile(label: string, value: string, note: Markup | string): Markup {
  return html`<div><dt>${label}</dt><dd class="value" title="${value}">${value}</dd><dd class="note">${note}</dd></div>`;
}

/** Like with like: the overall median falls when a slow URL fails, or leaves the list, though nothing got faster. */
function change(rows: Row[], previous: Day | undefined): string {
  const before = medians(previous ? rowsOf(previous) : []);
  const ratios = [...medians(rows)].flatMap(([key, nowMs]) => {
    const beforeMs = before.get(key);
    return nowMs && beforeMs ? nowMs / beforeMs : [];
  });
  const ratio = percentile(ratios, 0.5);
  if (!previous || ratio === null) return 'from request to last byte';
  const percent = Math.round((ratio - 1) * 100);
  const comparison =
    percent === 0 ? 'as fast as' : `${figure(Math.abs(percent))}% ${percent > 0 ? 'slower' : 'faster'} than`;
  return `a typical URL is ${comparison} on ${dateOf(previous.day)}`;
}

function medians(rows: Row[]): Map<string, number | null> {
  const cells = groupBy(rows, (row) => `${row.region}\n${row.url}`);
  return new Map([...cells].map(([key, own]) => [key, summarize(own).medianMs]));
}
