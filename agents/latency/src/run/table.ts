import { certificateAnswer } from '../findings/answers/certificates.js';
import { absenceAnswer, failingAnswer } from '../findings/answers/failing.js';
import type { Answer, Sentence } from '../findings/answers/sentence.js';
import { slowestAnswer } from '../findings/answers/slowest.js';
import type { Cell } from '../findings/cells.js';
import { findingsOf } from '../findings/findings.js';
import { labelsOf } from '../findings/labels.js';
import { printable } from '../findings/wording.js';
import type { Row } from '../row.js';
import { groupBy } from '../summary.js';

const MAX_URL_WIDTH = 70;

/** URL by place, with medians. Under it, where it stays in sight, what the page would say of the run. */
export function formatTable(rows: Row[], cells: Cell[]): string {
  const urls = groupBy(cells, (cell) => cell.url);
  const labels = labelsOf(urls.keys(), MAX_URL_WIDTH);
  const places = [...new Set(cells.map(({ place }) => place))];
  const lines = [['median', ...places]];
  for (const [url, group] of urls) {
    lines.push([
      labels.get(url) ?? url,
      ...places.map((place) => describe(group.find((cell) => cell.place === place))),
    ]);
  }
  const widths = lines.reduce(
    (most, line) => most.map((width, at) => Math.max(width, line[at]?.length ?? 0)),
    [0, ...places.map(() => 0)],
  );
  const align = (text: string, at: number): string =>
    at === 0 ? text.padEnd(widths[0] ?? 0) : text.padStart(widths[at] ?? 0);
  const table = lines.map((line) => line.map(align).join('   ').trimEnd());
  if (cells.some(({ truncated }) => truncated)) table.push('* The body was cut short by --max-bytes.');

  const findings = findingsOf(rows);
  const answers = [slowestAnswer, failingAnswer, absenceAnswer, certificateAnswer].map((answer) => answer(findings));
  const told = answers.filter(({ tone }) => tone !== 'good').flatMap((answer) => linesOf(answer, labels));
  return printable([...table, ...told].join('\n'));
}

export function formatMs(ms: number): string {
  return `${ms.toFixed(ms < 100 ? 1 : 0)} ms`;
}

function describe(cell: Cell | undefined): string {
  if (cell === undefined) return '';
  if (cell.samples === 0) return 'not measured';
  if (cell.medianMs === null) return `${cell.failures} failed`;
  return `${formatMs(cell.medianMs)}${cell.truncated ? '*' : ''}${cell.failures > 0 ? `, ${cell.failures} failed` : ''}`;
}

function linesOf({ topic, statements, isCut }: Answer, labels: Map<string, string>): string[] {
  const textOf = (sentence: Sentence): string =>
    sentence
      .map((part) => (typeof part === 'string' ? part : 'url' in part ? labels.get(part.url) : part.strong))
      .join('');
  const lines = statements.flatMap(({ text, items = [] }) => [
    `  ${textOf(text)}`,
    ...items.map((item) => `    ${textOf(item)}`),
  ]);
  return ['', topic, ...lines, ...(isCut ? ['  --out or --json has them all.'] : [])];
}
