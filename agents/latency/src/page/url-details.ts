import { ending } from '../findings/answers/certificates.js';
import { changed } from '../findings/answers/changed.js';
import { whereFailed, whyFailed } from '../findings/answers/failing.js';
import { say } from '../findings/answers/sentence.js';
import type { Cell } from '../findings/cells.js';
import { certificatesOf } from '../findings/certificates.js';
import type { Change } from '../findings/changes.js';
import type { FindingsOverTime } from '../findings/findings.js';
import type { Timeline } from '../findings/timeline.js';
import { trendOf } from '../findings/trend.js';
import { byName, counted } from '../findings/wording.js';
import { dayCharts, type Line } from './charts.js';
import { html, type Markup } from './markup.js';
import { type PhaseRow, phaseTable } from './phase-table.js';
import { statement, type UrlNames } from './sentences.js';

// Up to this many regions each get a chart. Of more, only those in which something happened.
const MAX_CHARTS = 3;

/** One URL: its failures, changes and certificate, its phases from each region, and its days. */
export function urlDetails(url: string, cells: Cell[], findings: FindingsOverTime, names: UrlNames): Markup {
  const { timeline } = findings;
  const failures = findings.failures.filter((failure) => failure.url === url);
  const changes = (findings.changes ?? []).flatMap(({ parts }) => parts.filter(({ urls }) => urls.includes(url)));
  const texts = [
    ...failures.map((failure) => say`${whyFailed(failure.cause)}: ${whereFailed(failure)}.`),
    ...changes.map((change) => changed(change, timeline.lastMeasured.size > 1)),
    ...certificatesOf(cells.flatMap(({ rows }) => rows)).map(ending),
  ];
  const rows = cells.toSorted((a, b) => (b.medianMs ?? -1) - (a.medianMs ?? -1)).map(phaseRow);
  const notable = [...changes, ...failures].flatMap(({ places, isEverywhere }) => (isEverywhere ? [] : places));
  return html`${texts.map((text) => statement({ text }, names))}
    ${rows.some((row) => 'ms' in row) && phaseTable(rows, 'Median')}
    ${daysOf(url, timeline, notable, changes)}`;
}

function phaseRow({ place: region, medianMs, phases, truncated, samples }: Cell): PhaseRow {
  if (medianMs !== null) return { region, ms: medianMs, phases, isCut: truncated };
  return { region, instead: samples === 0 ? 'not measured' : `${counted(samples, 'sample')} failed` };
}

function daysOf(url: string, { series, days }: Timeline, notable: string[], changes: Change[]): Markup | false {
  const regions = [...(series.get(url) ?? [])].sort(([a], [b]) => byName(a, b));
  if (days.length < 2 || regions.length === 0) return false;
  const steps = changes.filter(({ kind }) => kind !== 'drift');
  const lineOf = ([region, points]: (typeof regions)[number]): Line => ({
    title: region,
    points: trendOf([points]),
    marks: steps.filter(({ places }) => places.includes(region)).map(({ since }) => since),
  });
  const whole = {
    title: 'All regions',
    points: trendOf(regions.map(([, points]) => points)),
    marks: steps.map(({ since }) => since),
  };
  const singled = regions.filter(([region]) => notable.includes(region)).slice(0, MAX_CHARTS - 1);
  const lines = regions.length <= MAX_CHARTS ? regions.map(lineOf) : [whole, ...singled.map(lineOf)];
  return dayCharts(lines, whole, days, 'the change began');
}
