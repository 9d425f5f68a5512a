import { comparison } from '../findings/answers/changed.js';
import type { Cell } from '../findings/cells.js';
import { type Change, stillHolds } from '../findings/changes.js';
import type { FindingsOverTime } from '../findings/findings.js';
import { labelsOf, readable } from '../findings/labels.js';
import { byName, counted, duration, figure } from '../findings/wording.js';
import { groupBy } from '../summary.js';
import { answersOf } from './answers.js';
import { html, type Markup } from './markup.js';
import type { UrlNames } from './sentences.js';
import { urlDetails } from './url-details.js';

// Fixed, so that a colour means the same in every day's report.
const STEPS_MS = [50, 100, 200, 400, 800, 1600];
// Browsers take too long to lay out more.
const MAX_CELLS = 12_000;
const MAX_URLS = 2000;
const LABEL_WIDTH = 64;
// Up to how many regions each layout holds. Their times go beside the URL, under it, or under it with their names.
const LAYOUTS = { beside: 6, under: 14, named: Number.POSITIVE_INFINITY };
// A list up to this long is printed with all its details.
const MAX_PRINTED_OPEN = 12;

export interface ListedUrls extends UrlNames {
  /** Those that the sentences at the top name. */
  named: Set<string>;
}

/** Those that the sentences name come first, then others that failed. The rest go by their slowest region. */
export function listedUrls(findings: FindingsOverTime): ListedUrls {
  const { cells, failures, slowest, timeline } = findings;
  const statements = answersOf(findings).flatMap((answer) => answer.statements);
  const parts = statements.flatMap(({ text, items = [] }) => [text, ...items]).flat();
  const named = new Set(parts.flatMap((part) => (typeof part === 'object' && 'url' in part ? part.url : [])));
  const rest = [...failures, ...slowest.urls.map(({ worst }) => worst), ...cells].map(({ url }) => url);
  const ordered = [...new Set([...named, ...rest])].filter((url) => timeline.series.has(url));
  const most = Math.min(MAX_URLS, Math.ceil(MAX_CELLS / regionsOf(cells).length));
  return {
    named,
    labels: labelsOf([...timeline.series.keys(), ...named], LABEL_WIDTH),
    ids: new Map(ordered.slice(0, most).map((url, at) => [url, `url-${at + 1}`])),
  };
}

/** A line for each URL with its time from each region, which opens to its details. */
export function urlList(findings: FindingsOverTime, listed: ListedUrls): Markup {
  const { cells, changes = [] } = findings;
  const regions = regionsOf(cells);
  const byUrl = groupBy(cells, (cell) => cell.url);
  const parts = changes.flatMap((change) => change.parts);
  const changesByUrl = groupBy(parts, ({ urls }) => urls[0] as string);
  const spellings = groupBy(byUrl.keys(), readable);
  const lines = [...listed.ids].map(([url, id]) => {
    const own = byUrl.get(url) ?? [];
    const text = spellings.get(readable(url))?.length === 1 ? readable(url) : url;
    const times = regions.map((region) => time(region, own));
    const isPrinted = byUrl.size <= MAX_PRINTED_OPEN || listed.named.has(url);
    const badges = (changesByUrl.get(url) ?? []).map(badge);
    return html`<tr><td><details${isPrinted && html` class="printed"`}>
      <summary class="row"><span class="name">${name(text)}${badges}</span><span class="times">${times}</span></summary>
      <div class="details" id="${id}">${text !== url && html`<p class="note">As requested: ${url}</p>`}${urlDetails(url, own, findings, listed)}</div>
    </details></td></tr>\n`;
  });
  const layout = Object.entries(LAYOUTS).find(([, most]) => regions.length <= most)?.[0];
  // A table, since only a table's head is repeated on each sheet of paper.
  return html`<section id="urls" class="${layout}">
    <label><input type="checkbox"> Open all</label>
    <h2>Each URL</h2>
    <p class="note">Median times in milliseconds. First come the URLs named above, then others that failed, then the slowest.
    ${lines.length < byUrl.size && `These are the first ${figure(lines.length)} of ${counted(byUrl.size, 'URL')}.`}
    ${cells.some(({ truncated }) => truncated) && '* marks a body that was cut short at the size limit, so the time is not for all of it.'}
    <span class="on-screen">Open a URL for its phases, failures and days.</span></p>
    ${legend()}
    <table class="list" role="presentation">
    <thead><tr><td><div class="row" aria-hidden="true"><span class="name">URL</span><span class="times">${regions.map((region) => html`<span>${region}</span>`)}</span></div></td></tr></thead>
    <tbody>${lines}</tbody></table>
  </section>`;
}

function regionsOf(cells: Cell[]): string[] {
  return [...new Set(cells.map(({ place }) => place))].sort(byName);
}

/** Whole, so that the browser's search finds it. */
function name(url: string): Markup {
  const scheme = /^https?:\/\//.exec(url)?.[0] ?? '';
  return html`<span class="address"><span class="scheme">${scheme}</span>${url.slice(scheme.length)}</span>`;
}

function badge(change: Change): Markup | false {
  const { beforeMs, afterMs } = change;
  return (
    stillHolds(change) &&
    html` <em class="${afterMs > beforeMs ? 'slower' : 'faster'}">${comparison(beforeMs, afterMs)}</em>`
  );
}

function time(region: string, cells: Cell[]): Markup {
  const cell = cells.find(({ place }) => place === region);
  const label = html`<span class="region">${region} </span>`;
  if (!cell?.samples) return html`<span class="unmeasured">${label}<small>not measured</small></span>`;
  const { medianMs, failures, truncated } = cell;
  const failed = failures > 0 && html`<small>${figure(failures)} failed</small>`;
  if (medianMs === null) return html`<span class="failed">${label}${failed}</span>`;
  const heat = STEPS_MS.filter((stepMs) => medianMs >= stepMs).length;
  return html`<span class="heat${heat}">${label}${figure(medianMs)}${truncated && '*'} ${failed}</span>`;
}

function legend(): Markup {
  return html`<ul class="legend">
    <li><i class="heat0"></i>under ${duration(Math.min(...STEPS_MS))}</li>
    ${STEPS_MS.map((stepMs, index) => html`<li><i class="heat${index + 1}"></i>${figure(stepMs)}+</li>`)}
  </ul>`;
}
