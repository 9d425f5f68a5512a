import { hasAddress, isUrlHeading } from './table.js';
import { MAX_LINE_LENGTH, splitRows, type TextRow } from './text-rows.js';
import { type Tail, tailOf } from './url-tail.js';
import { isAddress, mentionsUrl } from './web-address.js';

// On a tie the earlier wins: a comma is the likeliest to be part of a value.
const MARKS = ['\t', ';', '|', ','];
const SAMPLE_LINES = 200;

/** What shows that a mark parts the columns, from the weakest. Only `likely` leaves room for doubt. */
const EVIDENCE = ['likely', 'user', 'rows', 'header'] as const;

export interface Separator {
  mark: string;
  evidence: (typeof EVIDENCE)[number];
}

/**
 * Decides which mark, if any, parts a text's columns. A URL may hold commas, semicolons and bars, so a mark is a
 * separator only on evidence. Each is tried in the same way, and the one with the best evidence wins.
 */
export function findSeparator(name: string, text: string, column: string | undefined): Separator | undefined {
  const lines: string[] = [];
  for (const [line] of text.matchAll(/^[^\S\n]*(?!\/\/)[^\s#].*|^#[,;\t|\d].*/gm)) {
    if (lines.push(line.slice(0, MAX_LINE_LENGTH)) === SAMPLE_LINES) break;
  }
  const sample = lines.join('\n');
  const trials = MARKS.filter((mark) => sample.includes(mark)).flatMap((mark) => {
    const rows = splitRows(name, sample, mark);
    const tails = rows.filter(isParted).map((row) => (isSetOff(row, mark) ? 'field' : tailOfRow(row)));
    const evidence = evidenceFor(mark, rows, tails, { name, column });
    // Of two marks with like evidence, the one that parts more rows is taken, and that cuts into fewer URLs.
    const fit = tails.length + tails.filter((tail) => tail !== 'url').length;
    return evidence ? [{ mark, evidence, rank: EVIDENCE.indexOf(evidence), fit }] : [];
  });
  return trials.sort((a, b) => b.rank - a.rank || b.fit - a.fit)[0];
}

export function isNamedTable(name: string): boolean {
  return /\.[ct]sv(?:\.gz)?$/i.test(name);
}

/** What follows the first URL of a row. */
export function tailOfRow({ cells }: { cells: string[] }): Tail {
  const at = cells.findIndex(isAddress);
  return tailOf(cells[at] ?? '', cells.slice(at + 1));
}

function isParted({ cells }: TextRow): boolean {
  const at = cells.length > 1 ? cells.findIndex(isAddress) : -1;
  // In "Shop https://a.example/x,y.de", what follows the comma is no domain.
  return at >= 0 && !cells.slice(0, at).some(mentionsUrl);
}

function evidenceFor(
  mark: string,
  rows: TextRow[],
  tails: Tail[],
  { name, column }: { name: string; column: string | undefined },
): Separator['evidence'] | undefined {
  const data = rows.filter(hasAddress);
  const parted = data.filter(isParted);
  const count = (kind: Tail): number => tails.filter((tail) => tail === kind).length;
  const isMost = (some: unknown[]): boolean => some.length > 0 && some.length * 2 >= data.length;
  const above = rows.filter((row) => row.line < (data[0]?.line ?? Infinity));
  // "Our sites, 2030" above a list is a title, though it has a comma.
  const isTitle = (row: TextRow): boolean => row.source.includes(`${mark} `) && count('url') === tails.length;
  // A row whose URL this mark has failed to set apart is no header.
  const isData = (row: TextRow): boolean => row.source.split(/[\s,;|"]/, 100).some(isAddress);
  const isHeader = (row: TextRow): boolean =>
    row.cells.some(isUrlHeading) ||
    (!isData(row) && isMost(parted.filter(({ cells }) => cells.length === row.cells.length)));
  if (above.some((row) => row.cells.length > 1 && !isTitle(row) && isHeader(row))) return 'header';
  if (isMost(parted) && parted.some((row) => cannotBeOneUrl(row, mark))) return 'rows';

  // Now each line may be one URL, or a row.
  const hasOneHeading = above.some(({ cells }) => cells.length === 1 && isUrlHeading(cells[0] ?? ''));
  if (parted.length === 0 || (hasOneHeading && count('field') < data.length)) return undefined;
  const hasEnds = count('url') < tails.length;
  const always = parted.length === data.length;
  if (
    /^(?:1|a)$/i.test(column ?? '') &&
    (hasEnds || (always && above.length === 0 && !parted.some(({ source }) => source.includes(' '))))
  )
    return always && hasEnds ? 'user' : 'likely';
  if (isMost(parted) && count('field') >= (always ? 1 : tails.length)) return 'likely';
  const even = always && parted.every(({ cells }) => cells.length === parted[0]?.cells.length);
  return even && hasEnds && isNamedTable(name) ? 'likely' : undefined;
}

/** Whether a space or a quote stands next to the mark, as it never does within a URL. */
function isSetOff({ source }: TextRow, mark: string): boolean {
  return [`${mark} `, `${mark}"`, `"${mark}`].some((pair) => source.includes(pair));
}

function cannotBeOneUrl(row: TextRow, mark: string): boolean {
  const [first = '', second = ''] = row.cells;
  if (isSetOff(row, mark)) return true;
  // "https://a.example/?ids=1,2 Shop" is one URL and its name.
  if (!isAddress(row.source)) return !(isAddress(first) && second.includes(' ') && tailOfRow(row) === 'url');
  // No path starts with a separator, or has one before a second URL.
  return /^(?:\w+:\/\/)?[^/]+\/$/.test(first) || (!first.includes('?') && /^https?:\/\//i.test(second));
}
