import type { Row } from '../row.js';
import { groupBy } from '../summary.js';
import { html, type Markup } from './markup.js';
import { figure, urlLabel } from './wording.js';

const MAX_CAUSES = 50;
const MAX_NAMES = 3;
const PHASE_WORDS = {
  redirect: 'while following redirects',
  dns: 'while looking up the name',
  connect: 'while connecting',
  tls: 'in the TLS handshake',
  wait: 'while waiting for the server',
  download: 'while downloading',
};

/** Why samples failed, the commonest cause first. */
export function causes(rows: Row[]): Markup {
  const failed = rows.filter((row) => !row.ok);
  const groups = [...groupBy(failed, (row) => `${codeOf(row)} ${row.errorPhase}`).values()];
  const lines = groups
    .sort((a, b) => b.length - a.length)
    .slice(0, MAX_CAUSES)
    .map(line);
  const table = html`<table><thead><tr><th scope="col">Cause</th><th scope="col">Samples</th><th scope="col">URLs</th><th scope="col">Regions</th></tr></thead>
    <tbody>${lines}</tbody></table>`;
  return html`<section id="causes">
    <h2>What failed</h2>
    ${groups.length > MAX_CAUSES && html`<p class="note">The ${MAX_CAUSES} commonest of ${figure(groups.length)} causes.</p>`}
    ${failed.length === 0 ? html`<p class="note">No sample failed on this day.</p>` : table}
  </section>`;
}

function line(rows: Row[]): Markup {
  const first = rows[0] as Row;
  const urls = someOf(
    rows.map((row) => row.url),
    urlLabel,
  );
  const regions = someOf(
    rows.map((row) => row.region),
    (region) => region,
  );
  return html`<tr><th scope="row">${codeOf(first)} <span class="note">${explain(first)}</span></th>
    <td>${figure(rows.length)}</td><td>${urls}</td><td>${regions}</td></tr>`;
}

function codeOf({ error, status }: Row): string {
  return error ?? `HTTP ${status}`;
}

function explain({ error, errorPhase }: Row): string {
  if (errorPhase !== null) return PHASE_WORDS[errorPhase];
  return error === null ? 'the server answered with an error' : 'not measured: says nothing of the site';
}

function someOf(names: string[], labelOf: (name: string) => Markup | string): Markup {
  const distinct = [...new Set(names)];
  const shown = distinct.slice(0, MAX_NAMES).map((name) => html`<div title="${name}">${labelOf(name)}</div>`);
  const more = distinct.length - shown.length;
  return html`${shown}${more > 0 && html`<div class="note">and ${figure(more)} more</div>`}`;
}
