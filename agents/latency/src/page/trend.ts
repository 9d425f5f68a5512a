import { groupBy, type Summary } from '../summary.js';
import { byName } from './groups.js';
import type { Day } from './history.js';
import { html, type Markup } from './markup.js';
import { counted, dateOf, duration, figure } from './wording.js';

// With more days than this, the dots would hide the line.
const MAX_DOTTED_DAYS = 31;

type Point = Summary & { day: string };

interface Scale {
  first: string;
  last: string;
  topMs: number;
}

/** A small chart for each region, all to one scale: twenty lines in one chart could not be told apart. */
export function trend(days: Day[]): Markup {
  const points = days.flatMap(({ day, regions }) => regions.map((region) => ({ day, ...region })));
  const highestMs = points.reduce((highest, { medianMs }) => Math.max(highest, medianMs ?? 0), 0);
  const scale = { first: (days[0] as Day).day, last: (days.at(-1) as Day).day, topMs: roundUp(highestMs || 100) };
  const regions = [...groupBy(points, (point) => point.region)].sort(([a], [b]) => byName(a, b));
  const span =
    days.length === 1
      ? 'This is the first day: each later one adds a point.'
      : `${counted(days.length, 'day')} so far.`;
  return html`<section id="trend">
    <h2>Day by day</h2>
    <p class="note">The median of each day's successful samples, over all its URLs. ${span}</p>
    <div class="charts">${regions.map(([region, own]) => chart(region, own, scale))}</div>
    <ul class="legend"><li><i class="median"></i>median</li><li><i class="failures"></i>a day with failures; taller is a greater share</li></ul>
  </section>`;
}

function chart(region: string, points: Point[], scale: Scale): Markup {
  const latestMs = points.find((point) => point.day === scale.last)?.medianMs ?? null;
  const dates = [...new Set([scale.first, scale.last])].map((day) => html`<span>${dateOf(day)}</span>`);
  return html`<figure>
    <figcaption><span title="${region}">${region}</span><b>${duration(latestMs)}</b></figcaption>
    <div class="y"><span>${figure(scale.topMs)}</span><span>${figure(scale.topMs / 2)}</span><span>0</span></div>
    <svg width="100%" height="84" role="img" aria-label="Daily medians from ${region}">
    <svg viewBox="0 0 100 100" preserveAspectRatio="none"><path class="grid" d="M0 0H100M0 50H100M0 100H100"/><path class="line" d="${line(points, scale)}"/></svg>
    ${points.map((point, index) => marks(point, isDotted(points, index), scale))}</svg>
    <div class="x">${dates}</div>
  </figure>`;
}

/** Breaks where a day had no success. */
function line(points: Point[], scale: Scale): string {
  const steps = points.map(({ day, medianMs }, index) => {
    if (medianMs === null) return '';
    return `${points[index - 1]?.medianMs == null ? 'M' : 'L'}${xOf(day, scale)} ${yOf(medianMs, scale)}`;
  });
  return steps.join('');
}

function isDotted(points: Point[], index: number): boolean {
  return points.length <= MAX_DOTTED_DAYS || points[index + 1]?.medianMs == null;
}

function marks({ day, medianMs, samples, failures }: Point, dotted: boolean, scale: Scale): Markup | false {
  const hasDot = dotted && medianMs !== null;
  if (!hasDot && failures === 0) return false;
  const x = xOf(day, scale);
  const top = (94 - (24 * failures) / samples).toFixed(1);
  return html`<g><title>${dateOf(day)}: ${medianMs !== null && `${duration(medianMs)}, `}${figure(failures)} of ${figure(samples)} failed</title>
    ${failures > 0 && html`<line x1="${x}%" x2="${x}%" y1="100%" y2="${top}%"/>`}
    ${hasDot && html`<circle cx="${x}%" cy="${yOf(medianMs, scale)}%" r="${day === scale.last ? 4 : 2.2}"/>`}</g>`;
}

function xOf(day: string, { first, last }: Scale): string {
  if (first === last) return '50';
  return (((Date.parse(day) - Date.parse(first)) / (Date.parse(last) - Date.parse(first))) * 100).toFixed(2);
}

function yOf(ms: number, { topMs }: Scale): string {
  return (100 - (ms / topMs) * 100).toFixed(1);
}

/** To a number that is round when halved, too. */
function roundUp(ms: number): number {
  const unit = 10 ** Math.floor(Math.log10(ms));
  return unit * ([1, 1.2, 1.6, 2, 3, 4, 6, 8].find((step) => step * unit >= ms) ?? 10);
}
