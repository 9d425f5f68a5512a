import type { Row } from '../row.js';
import { groupBy, type Summary, summarize } from '../summary.js';

const MAX_URL_WIDTH = 70;
const MAX_CAUSES = 10;

/** The rows of one URL from one place. */
export interface Cell extends Summary {
  url: string;
  place: string;
}

export function cellsOf(rows: Row[], eachNode: boolean): Cell[] {
  const placeOf = ({ region, node }: Row): string => (eachNode && node !== null ? `${region}/${node}` : region);
  return [...groupBy(rows, (row) => `${row.url} ${placeOf(row)}`).values()].map((group) => {
    const [first] = group as [Row];
    return { url: first.url, place: placeOf(first), ...summarize(group) };
  });
}

/** URL by place, with medians, and under it the commonest causes of failure. */
export function formatTable(rows: Row[], cells: Cell[]): string {
  const places = [...new Set(cells.map(({ place }) => place))];
  const lines = [['median', ...places]];
  for (const [url, group] of groupBy(cells, (cell) => cell.url)) {
    lines.push([shorten(url), ...places.map((place) => describe(group.find((cell) => cell.place === place)))]);
  }
  const widths = lines.reduce(
    (most, line) => most.map((width, at) => Math.max(width, line[at]?.length ?? 0)),
    [0, ...places.map(() => 0)],
  );
  const align = (text: string, at: number): string =>
    at === 0 ? text.padEnd(widths[0] ?? 0) : text.padStart(widths[at] ?? 0);
  return [...lines.map((line) => line.map(align).join('   ').trimEnd()), ...causesOf(rows)].join('\n');
}

export function formatMs(ms: number): string {
  return `${ms.toFixed(ms < 100 ? 1 : 0)} ms`;
}

function describe(cell: Cell | undefined): string {
  if (cell === undefined) return '';
  if (cell.medianMs === null) return `${cell.failures} failed`;
  return `${formatMs(cell.medianMs)}${cell.failures > 0 ? `, ${cell.failures} failed` : ''}`;
}

function causesOf(rows: Row[]): string[] {
  const causeOf = ({ error, errorPhase, status, url, region }: Row): string => {
    if (error === null) return `status ${status}: ${shorten(url)}`;
    return errorPhase === null ? `${error}: ${region}` : `${error} in ${errorPhase}: ${shorten(url)}`;
  };
  const causes = [
    ...groupBy(
      rows.filter(({ ok }) => !ok),
      causeOf,
    ),
  ].sort(([, a], [, b]) => b.length - a.length);
  const lines = causes.slice(0, MAX_CAUSES).map(([cause, group]) => `${String(group.length).padStart(5)} × ${cause}`);
  if (causes.length > MAX_CAUSES) lines.push(`and ${causes.length - MAX_CAUSES} more; --out or --json has them all`);
  return lines.length === 0 ? [] : ['', 'failures', ...lines];
}

function shorten(url: string): string {
  return url.length <= MAX_URL_WIDTH ? url : `${url.slice(0, MAX_URL_WIDTH - 21)}…${url.slice(-20)}`;
}
