import { PHASES, type PhaseTimes } from '../findings/phases.js';
import { duration, figure } from '../findings/wording.js';
import { html, type Markup } from './markup.js';

const LEAST_SHARE = 0.005;

/** A region's time and its phases, or why it has none. */
export type PhaseRow = { region: string } & ({ ms: number; phases: PhaseTimes; isCut?: boolean } | { instead: string });

/** A stacked bar for each region, with every figure beside it. Phases of no weight anywhere are left out. */
export function phaseTable(rows: PhaseRow[], totalName: string): Markup {
  const timed = rows.filter((row) => 'ms' in row);
  const longestMs = Math.max(...timed.map(({ ms }) => ms)) || 1;
  const shown = [...PHASES.keys()].filter((at) => timed.some(({ ms, phases }) => (phases[at] ?? 0) > ms * LEAST_SHARE));
  const heads = shown.map((at) => html`<th scope="col"><i class="phase${at}"></i>${PHASES[at]?.name}</th>`);
  const lines = rows.map((row) => {
    const head = html`<th scope="row">${row.region}</th>`;
    if ('instead' in row)
      return html`<tr>${head}<td class="instead" colspan="${shown.length + 2}">${row.instead}</td></tr>`;
    const times = shown.map((at) => html`<td>${row.phases[at] ? figure(row.phases[at]) : '–'}</td>`);
    return html`<tr>${head}<td class="bar">${bar(row.phases, longestMs)}</td><td class="total">${duration(row.ms)}${row.isCut && '*'}</td>${times}</tr>\n`;
  });
  return html`<table class="phases"><thead><tr><th scope="col">Region</th><td class="bar"></td><th scope="col" class="total">${totalName}</th>${heads}</tr></thead>
    <tbody>${lines}</tbody></table>`;
}

function bar(phases: PhaseTimes, longestMs: number): Markup {
  const percent = (ms: number): string => `${((ms / longestMs) * 100).toFixed(1)}%`;
  let startMs = 0;
  const parts = phases.map((ms, at) => {
    const x = percent(startMs);
    startMs += ms;
    return ms > 0 && html`<rect class="phase${at}" x="${x}" width="${percent(ms)}" height="14"/>`;
  });
  return html`<svg aria-hidden="true">${parts}</svg>`;
}
