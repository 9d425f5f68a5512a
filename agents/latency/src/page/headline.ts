import type { Group } from './groups.js';
import type { Day } from './history.js';
import { html, type Markup } from './markup.js';
import { counted, dateOf, duration, figure } from './wording.js';

/** The figures for someone who reads no further. `regions` come slowest first. */
export function headline(latest: Day, previous: Day | undefined, regions: Group[]): Markup {
  const { samples, failures } = latest;
  // Rounded down, so that one failure never shows as 100%.
  const successPercent = Math.floor(((samples - failures) * 1000) / samples) / 10;
  const failed = failures > 0 ? html`<span class="bad">${figure(failures)} failed</span>` : 'none failed';
  const timed = regions.filter((region) => region.medianMs !== null);
  const [slowest, fastest] = [timed[0], timed.at(-1)];
  return html`<dl class="headline">
    ${tile('Median', duration(latest.medianMs), change(latest, previous))}
    ${tile('95th percentile', duration(latest.p95Ms), latest.p95Ms === null ? '' : '1 answer in 20 is slower')}
    ${tile('Succeeded', `${successPercent}%`, html`${failed} of ${counted(samples, 'sample')}`)}
    ${
      slowest && fastest && slowest !== fastest
        ? tile(
            'Slowest region',
            slowest.name,
            `${duration(slowest.medianMs)}; the fastest, ${duration(fastest.medianMs)}`,
          )
        : false
    }
  </dl>`;
}

function tile(label: string, value: string, note: Markup | string): Markup {
  return html`<div><dt>${label}</dt><dd class="value" title="${value}">${value}</dd><dd class="note">${note}</dd></div>`;
}

function change(latest: Day, previous: Day | undefined): string {
  if (latest.medianMs === null) return 'no sample succeeded';
  if (!previous?.medianMs) return 'from request to last byte';
  const percent = Math.round((latest.medianMs / previous.medianMs - 1) * 100);
  const comparison =
    percent === 0 ? 'the same as' : `${figure(Math.abs(percent))}% ${percent > 0 ? 'slower' : 'faster'} than`;
  return `${comparison} on ${dateOf(previous.day)}`;
}
