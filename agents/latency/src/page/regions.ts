import type { FindingsOverTime } from '../findings/findings.js';
import { trendOf } from '../findings/trend.js';
import { byName, counted, figure } from '../findings/wording.js';
import { dayCharts } from './charts.js';
import { html, type Markup } from './markup.js';
import { type PhaseRow, phaseTable } from './phase-table.js';

export function regionsCompared({ regions: { answering, urls, times }, cells }: FindingsOverTime): Markup | false {
  if (times.length < 2) return false;
  const rows: PhaseRow[] = times.map(({ region, typicalMs, phases }) => ({ region, ms: typicalMs, phases }));
  for (const region of new Set(cells.map(({ place }) => place))) {
    if (answering.includes(region)) continue;
    const hasTried = cells.some(({ place, samples }) => place === region && samples > 0);
    rows.push({ region, instead: hasTried ? 'every URL failed' : 'not measured' });
  }
  const all = new Set(cells.map(({ url }) => url)).size;
  const scope = urls.length < all ? `${figure(urls.length)} of ${counted(all, 'URL')}` : counted(all, 'URL');
  return html`<section id="regions">
    <h2>Regions compared</h2>
    <p class="note">In milliseconds, on the ${scope} that all of these regions answered.</p>
    ${phaseTable(rows, 'Typical')}
  </section>`;
}

/** A small chart for each region, all to one scale: twenty lines in one chart could not be told apart. */
export function regionDays({ timeline, regions, listChanges }: FindingsOverTime): Markup | false {
  if (timeline.days.length < 2) return false;
  const marks = listChanges.map(({ day }) => day);
  const lines = [...timeline.lastMeasured.keys()].sort(byName).map((region) => {
    const series = [...timeline.series.values()].map((own) => own.get(region) ?? []);
    const endMs = regions.times.find((time) => time.region === region)?.typicalMs;
    return { title: region, points: trendOf(series, endMs), marks };
  });
  const drawn = lines.filter(({ points }) => points.length > 0);
  if (drawn.length === 0) return false;
  const every = [...timeline.series.values()].flatMap((own) => [...own.values()]);
  const whole = { title: 'All regions', points: trendOf(every), marks };
  return html`<section id="days">
    <h2>Day by day</h2>
    <p class="note">The typical time in milliseconds. Each URL is compared with itself, so
    one that joins, leaves or fails does not move a line. The last point is this run; the others are all of a day's runs.</p>
    ${dayCharts(drawn, whole, timeline.days, 'the list of URLs changed')}
  </section>`;
}
