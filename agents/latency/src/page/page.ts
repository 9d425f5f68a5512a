import { createHash } from 'node:crypto';
import type { Row } from '../row.js';
import { causes } from './causes.js';
import { groupsOf, isDown } from './groups.js';
import { headline } from './headline.js';
import { heatMap } from './heat-map.js';
import { type Day, historyElement, readHistory, rowsOf, withRows } from './history.js';
import { html, Markup } from './markup.js';
import { phaseBars } from './phase-bars.js';
import { STYLE } from './style.js';
import { trend } from './trend.js';
import { counted, dateOf } from './wording.js';

/**
 * The report, drawn anew from the samples that `existing` carries and from `rows`. It runs no script and loads
 * nothing. Throws if `existing` is not a report that can be added to without loss.
 */
export function addToPage(existing: string | undefined, rows: Row[]): string {
  const days = withRows(existing?.trim() ? readHistory(existing) : [], rows);
  const latest = days.at(-1);
  const styleHash = createHash('sha256').update(STYLE).digest('base64');
  return html`<!doctype html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-${styleHash}'; base-uri 'none'; form-action 'none'">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Latency report${latest ? `, ${dateOf(latest.day)}` : ''}</title>
    <style>${new Markup(STYLE)}</style>
    </head>
    <body>
    <main>
    <h1>Latency report</h1>
    ${latest ? report(days, latest) : html`<p class="note">No samples yet.</p>`}
    </main>
    ${historyElement(days)}
    </body>
    </html>\n`.source;
}

function report(days: Day[], latest: Day): Markup {
  const rows = rowsOf(latest);
  const urls = groupsOf(rows, 'url');
  const regions = groupsOf(rows, 'region');
  const down = regions.filter((region) => region.rows.every(isDown)).map((region) => region.name);
  const samples = days.reduce((sum, day) => sum + day.samples, 0);
  return html`<p class="note">${dateOf(latest.day)} · ${counted(urls.length, 'URL')} from ${counted(regions.length, 'region')}
    ${down.length > 0 && html`· <span class="bad">down: ${down.join(', ')}</span>`}</p>
    ${headline(latest, days.at(-2), regions)}
    ${heatMap(urls, regions)}
    ${phaseBars(urls, regions)}
    ${trend(days)}
    ${causes(rows)}
    <footer class="note">Each sample used a new connection. Times are of successful samples, and days are in UTC.
    Made by visor latency; this file holds ${counted(samples, 'sample')} from ${counted(days.length, 'day')}.</footer>`;
}
