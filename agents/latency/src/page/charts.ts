import type { TrendPoint } from '../findings/trend.js';
import { dateOf, duration, figure } from '../findings/wording.js';
import { DayAxis, topOf } from './axes.js';
import { html, type Markup } from './markup.js';

// With more days than this in a small chart, last week could not be read.
const MAX_RECENT_DAYS = 60;
// With more days than this, the dots would hide the line.
const MAX_DOTTED_DAYS = 31;
// More labels than this would cover each other, so the rest are only pointed at.
const MAX_OFF_SCALE_LABELS = 1;

export interface Line {
  title: string;
  /** At least one. */
  points: TrendPoint[];
  /** Days to mark with a dashed line. */
  marks: string[];
}

/** The recent days of some lines. If there are more, a wide chart of `whole` under them has all of them. */
export function dayCharts(lines: Line[], whole: Line, days: string[], markName: string): Markup {
  const first = days.at(-MAX_RECENT_DAYS) ?? '';
  if (days.length <= MAX_RECENT_DAYS) return html`${charts(lines, days)}${legendOf(lines, days, markName)}`;
  const recent = lines
    .map(({ title, points, marks }) => ({
      title,
      points: points.filter(({ day }) => day >= first),
      marks: marks.filter((day) => day >= first),
    }))
    .filter(({ points }) => points.length > 0);
  const long = { ...whole, title: `${whole.title}, since ${dateOf(days[0] as string)}` };
  return html`${charts(recent, days.slice(-MAX_RECENT_DAYS))}${charts([long], days)}${legendOf([...recent, long], days, markName)}`;
}

/** A chart for each line, all to one scale. Whatever it shows is written on it, since paper has no pointer. */
function charts(lines: Line[], days: string[]): Markup {
  const axis = new DayAxis(days);
  const topMs = topOf(lines.map(({ points }) => points));
  const dates = axis.dates().map(({ day, label }) => {
    const x = axis.percentOf(day);
    return html`<line class="grid" x1="${x}%" x2="${x}%" y1="100%" y2="105%"/><text class="date" x="${x}%" y="100%" dy="17">${label}</text>`;
  });
  const hasTimes = lines.some(({ points }) => points.some(({ ms }) => ms !== null));
  const times = (hasTimes ? [1, 0.5, 0] : []).map(
    (share) => html`<text class="ms" y="${100 - share * 100}%" dx="-7" dy="4">${figure(topMs * share)}</text>`,
  );
  return html`<div class="charts">${lines.map((line) => chart(line, axis, topMs, html`${times}${dates}`))}</div>`;
}

/** Explains those signs that the charts have. */
function legendOf(lines: Line[], days: string[], markName: string): Markup {
  const axis = new DayAxis(days);
  const signs: [string, string, (line: Line) => boolean][] = [
    ['failures', 'failures: taller is a greater share', ({ points }) => points.some(({ failures }) => failures > 0)],
    ['gap', 'not measured', ({ points }) => gapsOf(points, axis) !== ''],
    ['mark', markName, ({ marks }) => marks.length > 0],
  ];
  const items = signs.map(([name, text, isIn]) => lines.some(isIn) && html`<li><i class="${name}"></i>${text}</li>`);
  return html`<ul class="legend">${items}</ul>`;
}

function chart({ title, points, marks }: Line, axis: DayAxis, topMs: number, labels: Markup): Markup {
  const last = points.at(-1) as TrendPoint;
  const latest = last.ms === null ? 'failed' : duration(last.ms);
  const yOf = (ms: number): number => Math.round(100 - Math.min(ms / topMs, 1) * 100);
  const isJoined = (at: number): boolean => {
    const [before, point] = [points[at - 1], points[at]];
    return before?.ms != null && point?.ms != null && !axis.isGap(before.day, point.day);
  };
  const paths = { line: '', dots: '', failures: '' };
  for (const [at, { day, ms, samples, failures }] of points.entries()) {
    const x = axis.percentOf(day);
    if (failures > 0) paths.failures += `M${x} 100V${Math.round(94 - (24 * failures) / samples)}`;
    if (ms === null) continue;
    paths.line += `${isJoined(at) ? 'L' : 'M'}${x} ${yOf(ms)}`;
    if (points.length <= MAX_DOTTED_DAYS || !isJoined(at + 1)) paths.dots += `M${x} ${yOf(ms)}h0`;
  }
  const mark = marks.map((day) => `M${axis.percentOf(day)} 0V100`).join('');
  const drawn = Object.entries({ gap: gapsOf(points, axis), grid: 'M0 0H100M0 50H100M0 100H100', mark, ...paths });
  return html`<figure>
    <figcaption><span>${title}</span><b>${last.day === axis.last ? latest : `last measured on ${dateOf(last.day)}`}</b></figcaption>
    <svg role="img" aria-label="${title}, day by day">
    <svg viewBox="0 0 100 100" preserveAspectRatio="none">${drawn.map(([name, d]) => d !== '' && html`<path class="${name}" d="${d}"/>`)}</svg>
    ${labels}${offScale(points, axis, topMs)}</svg>
  </figure>`;
}

/** Bands over the days that were not measured, once the line has begun. */
function gapsOf(points: TrendPoint[], axis: DayAxis): string {
  const bands = points.map(({ day }, at) => {
    const next = points[at + 1]?.day;
    if (next === undefined ? day === axis.last : !axis.isGap(day, next)) return '';
    const [from, to] = [axis.percentOf(day, 0.5), next === undefined ? 100 : axis.percentOf(next, -0.5)];
    return `M${from} 0H${to}V100H${from}Z`;
  });
  return bands.join('');
}

function offScale(points: TrendPoint[], axis: DayAxis, topMs: number): Markup[] {
  const above = points.filter(({ ms }) => (ms ?? 0) > topMs).sort((a, b) => (b.ms ?? 0) - (a.ms ?? 0));
  return above.map(({ day, ms }, rank) => {
    const x = axis.percentOf(day);
    const text = `${duration(ms)} on ${dateOf(day).replace(/ \d+$/, '')}`;
    const label = html`<text class="peak ${x > 50 ? 'before' : 'after'}" x="${x}%" dx="${x > 50 ? -7 : 7}" y="-3">${text}</text>`;
    return html`<text class="peak" x="${x}%" y="-2">▲</text>${rank < MAX_OFF_SCALE_LABELS && label}`;
  });
}
