import type { Group } from './groups.js';
import { html, type Markup } from './markup.js';
import { duration, urlLabel } from './wording.js';

const PHASES = [
  ['redirectMs', 'Redirects'],
  ['dnsMs', 'DNS'],
  ['connectMs', 'Connect'],
  ['tlsMs', 'TLS'],
  ['waitMs', 'Wait for the server'],
  ['downloadMs', 'Download'],
] as const;
const MAX_URLS = 10;

type Timed = Group & { medianMs: number };

/** Stacked bars for the regions and for the slowest URLs. Both come slowest first. */
export function phaseBars(urls: Group[], regions: Group[]): Markup | false {
  const isTimed = (group: Group): group is Timed => group.medianMs !== null;
  const timedUrls = urls.filter(isTimed);
  if (timedUrls.length === 0) return false;
  const urlsTitle = timedUrls.length > MAX_URLS ? `The ${MAX_URLS} slowest URLs` : 'By URL';
  return html`<section id="phases">
    <h2>Where the time goes</h2>
    <p class="note">Each bar is a median, split into the phases of its typical samples: the middle half.</p>
    <div class="pair">
    ${chart('By region', regions.filter(isTimed), (name) => name)}
    ${chart(urlsTitle, timedUrls.slice(0, MAX_URLS), urlLabel)}
    </div>
    <ul class="legend">${PHASES.map(([, label], index) => html`<li><i class="phase${index}"></i>${label}</li>`)}</ul>
  </section>`;
}

function chart(title: string, groups: Timed[], labelOf: (name: string) => Markup | string): Markup {
  const longestMs = groups[0]?.medianMs || 1;
  const lines = groups.map(
    (group) =>
      html`<span title="${group.name}">${labelOf(group.name)}</span>${bar(group, longestMs)}<b>${duration(group.medianMs)}</b>\n`,
  );
  return html`<div><h3>${title}</h3><div class="bars">${lines}</div></div>`;
}

function bar(group: Timed, longestMs: number): Markup {
  const percent = (ms: number): string => `${((ms / longestMs) * 100).toFixed(2)}%`;
  const phases = divide(group);
  let startMs = 0;
  const parts = phases.map(({ index, text, ms }) => {
    const x = percent(startMs);
    startMs += ms;
    return html`<rect class="phase${index}" x="${x}" width="${percent(ms)}" height="16"><title>${text}</title></rect>`;
  });
  const description = phases.map(({ text }) => text).join(', ');
  return html`<svg width="100%" height="16" role="img" aria-label="${description}">${parts}</svg>`;
}

// The phases' own medians would not add up to the total's, and means would follow one slow sample.
function divide({ rows, medianMs }: Timed): { index: number; text: string; ms: number }[] {
  const sorted = rows.filter((row) => row.ok).sort((a, b) => (a.totalMs ?? 0) - (b.totalMs ?? 0));
  const quarter = Math.floor((sorted.length + 1) / 4);
  const middle = sorted.slice(quarter, sorted.length - quarter);
  const sumOf = (column: (typeof PHASES)[number][0] | 'totalMs'): number =>
    middle.reduce((sum, row) => sum + (row[column] ?? 0), 0);
  return PHASES.flatMap(([column, label], index) => {
    const ms = (sumOf(column) / sumOf('totalMs')) * medianMs;
    return ms > 0 ? { index, text: `${label} ${duration(ms)}`, ms } : [];
  });
}
