import { createHash } from 'node:crypto';
import { type FindingsOverTime, findingsOverTime } from '../findings/findings.js';
import { type Run, runsOf } from '../findings/runs.js';
import { counted, dateOf } from '../findings/wording.js';
import type { Row } from '../row.js';
import { answers, everyFailure } from './answers.js';
import { cellsIn, type Day, upgraded, withRuns } from './days.js';
import { checkSize, historyElement, readHistory } from './history.js';
import { html, Markup } from './markup.js';
import { regionDays, regionsCompared } from './regions.js';
import { STYLE } from './style.js';
import { listedUrls, urlList } from './url-list.js';

/**
 * The report of the run that `rows` are, beside the days that `existing` carries. It runs no script and loads nothing.
 * Throws if `existing` is neither empty nor a report that can be added to without loss.
 */
export function addToPage(existing: Buffer, rows: Row[]): Iterable<Buffer> {
  const runs = runsOf(rows);
  const days = withRuns(readHistory(existing).map(upgraded), runs);
  checkSize(days);
  const history = days.map((day) => ({ day: day.day, cells: () => cellsIn(day) }));
  return partsOf(shownPart(findingsOverTime(runs.at(-1) as Run, history), days), days);
}

function* partsOf(shown: Markup, days: Day[]): Iterable<Buffer> {
  yield Buffer.from(shown.source);
  for (const part of historyElement(days)) yield Buffer.from(part);
  yield Buffer.from('\n</body>\n</html>\n');
}

function shownPart(findings: FindingsOverTime, days: Day[]): Markup {
  const styleHash = createHash('sha256').update(STYLE).digest('base64');
  const samples = days.reduce((sum, day) => sum + day.samples, 0);
  const listed = listedUrls(findings);
  return html`<!doctype html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-${styleHash}'; base-uri 'none'; form-action 'none'">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Latency report, ${dateOf(findings.run.day)}</title>
    <style>${new Markup(STYLE)}</style>
    </head>
    <body>
    <main>
    <header><h1>Latency report</h1><p class="note">${scopeOf(findings)}</p></header>
    ${answers(findings, listed)}
    ${regionsCompared(findings)}
    ${regionDays(findings)}
    ${urlList(findings, listed)}
    ${everyFailure(findings, listed)}
    <footer class="note">A time is the median of the samples that succeeded, each on a new connection. A typical time is
    a geometric mean of several such times. Dates are in UTC.
    Made by visor latency; this file holds ${counted(samples, 'sample')} from ${counted(days.length, 'day')}.</footer>
    </main>\n`;
}

function scopeOf({ run: { start, end }, cells }: FindingsOverTime): string {
  const [from, to] = [start, end].map((time) => `${dateOf(time)}, ${time.slice(11, 16)}`);
  const until = dateOf(start) === dateOf(end) ? end.slice(11, 16) : to;
  const urls = new Set(cells.map(({ url }) => url)).size;
  const regions = new Set(cells.filter(({ samples }) => samples > 0).map(({ place }) => place));
  const where = regions.size === 1 ? [...regions][0] : counted(regions.size, 'region');
  return `The run of ${from}${from === to ? '' : ` to ${until}`} UTC · ${counted(urls, 'URL')} from ${where}`;
}
