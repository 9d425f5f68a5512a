import type { Row } from '../row.js';
import { groupBy, summarize } from '../summary.js';
import { byName, type Group, isDown } from './groups.js';
import { html, type Markup } from './markup.js';
import { counted, duration, figure, urlLabel } from './wording.js';

// Fixed, so that a colour means the same in every day's report.
const STEPS_MS = [50, 100, 200, 400, 800, 1600];
// Browsers take too long to lay out more.
const MAX_CELLS = 25_000;

/** URL by region. URLs that failed come first, then the slowest. */
export function heatMap(urls: Group[], regions: Group[]): Markup {
  const columns = regions.toSorted((a, b) => byName(a.name, b.name));
  const failing = (url: Group): number => Number(url.rows.some((row) => !row.ok && !isDown(row)));
  const shown = urls.toSorted((a, b) => failing(b) - failing(a)).slice(0, Math.ceil(MAX_CELLS / columns.length));
  const heads = columns.map(
    ({ name, rows }) =>
      html`<th scope="col">${name}${rows.every(isDown) && html` <small class="bad">down</small>`}</th>`,
  );
  const lines = shown.map(({ name, rows }) => {
    const byRegion = groupBy(rows, (row) => row.region);
    const cells = columns.map((region) => cell(byRegion.get(region.name)));
    return html`<tr><th scope="row" title="${name}">${urlLabel(name)}</th>${cells}</tr>\n`;
  });
  return html`<section id="heat-map">
    <h2>Each URL from each region</h2>
    <p class="note">Median time to the last byte, in milliseconds. URLs with failures come first, then the slowest.
    ${shown.length < urls.length && `These are the first ${figure(shown.length)} of ${counted(urls.length, 'URL')}.`}</p>
    <div class="scroll" tabindex="0" role="region" aria-label="Medians by URL and region"><table>
    <thead><tr><th scope="col">URL</th>${heads}</tr></thead>
    <tbody>${lines}</tbody>
    <tfoot><tr><th scope="row">All URLs</th>${columns.map((region) => cell(region.rows))}</tr></tfoot>
    </table></div>
    ${legend()}
  </section>`;
}

function cell(rows: Row[] | undefined): Markup {
  if (!rows) return html`<td class="note" title="Not measured">–</td>`;
  if (rows.every(isDown)) return html`<td class="down">down</td>`;
  const { samples, failures, medianMs, p95Ms } = summarize(rows);
  const failed = failures > 0 && html` <small>${figure(failures)} failed</small>`;
  if (medianMs === null) return html`<td class="failed">${failed}</td>`;
  const heat = STEPS_MS.filter((stepMs) => medianMs >= stepMs).length;
  const detail = `${counted(samples, 'sample')}, p95 ${duration(p95Ms)}`;
  return html`<td class="heat${heat}" title="${detail}">${figure(medianMs)}${failed}</td>`;
}

function legend(): Markup {
  return html`<ul class="legend">
    <li><i class="heat0"></i>under ${duration(Math.min(...STEPS_MS))}</li>
    ${STEPS_MS.map((stepMs, index) => html`<li><i class="heat${index + 1}"></i>${figure(stepMs)}+</li>`)}
    <li><i class="failed"></i>all failed</li><li><i class="down"></i>region down, not measured</li>
  </ul>`;
}
