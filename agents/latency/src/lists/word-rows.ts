import { MAX_COLUMNS } from './limits.js';
import { mayBeName, type Note } from './notes.js';
import { commonest, hasAddress, isUrlHeading } from './table.js';
import { cellCounter, type TextRow } from './text-rows.js';
import { endsBefore } from './url-tail.js';
import { isAddress, isFullUrl, mentionsUrl, quoted } from './web-address.js';

const SAMPLE_ROWS = 200;

/** Reads lines that no separator parts. If most have words beside their URL, spaces part the columns. */
export function splitWords(name: string, lines: TextRow[], notes: Note[], isColumnGiven: boolean): TextRow[] {
  const whole = lines.map((row) =>
    /\s/.test(row.cells[0] ?? '') ? { ...row, cells: [withoutRemark(row.cells[0] ?? '')] } : row,
  );
  const split = (row: TextRow, keepsSpaces: boolean): TextRow => ({
    ...row,
    cells: cellsOf(row.cells[0] ?? '', keepsSpaces),
  });
  const sample = whole
    .slice(0, SAMPLE_ROWS)
    .map((row) => split(row, true))
    .filter(hasAddress);
  const isMost = (test: (cells: string[]) => boolean): boolean =>
    sample.filter(({ cells }) => test(cells)).length * 2 > sample.length;
  if (!isMost((cells) => cells.length > 1)) return whole;

  // Where names follow the URLs, "Node.js" is one more name, and not the end of a path.
  const keepsSpaces = !isMost((cells) => !isAddress(cells.at(-1) ?? ''));
  const count = cellCounter(name);
  const rows = whole.map((row) => {
    const parted = split(row, keepsSpaces);
    count(parted.cells);
    return parted;
  });
  const mostAreFull = isMost((cells) => cells.some(isFullUrl));
  const urlAts = placesOfUrls(rows);
  const header = urlAts[0] === -1 && (rows[0]?.cells.length ?? 0) > 1 ? (rows[0]?.cells ?? []) : [];
  // With two such headings, the user has to choose.
  const headingAt = isColumnGiven || header.filter(isUrlHeading).length > 1 ? -1 : header.findIndex(isUrlHeading);
  const isAligned = new Set([...urlAts, headingAt].filter((at) => at >= 0)).size === 1;
  // A header says which column holds the URLs, and that more may follow.
  const isHeaded = isAligned && headingAt >= 0;
  const hasLaterHeading = isHeaded && headingAt < header.length - 1;
  return rows.map((row, index) => {
    const { line, cells, source } = row;
    const at = urlAts[index] ?? -1;
    const url = cells[at] ?? '';
    if (!isColumnGiven && isAddress(url)) {
      const after = source.slice(source.indexOf(url) + url.length);
      if (!hasLaterHeading && at < cells.length - 1 && !endsBefore(url, after)) {
        const remedy = 'If it goes on, write each space as %20. If not, give --column, or put a tab after it.';
        notes.push({ line, what: `the URL was taken to end before ${quoted(after.trim())}`, remedy });
      }
      if (
        !isHeaded &&
        !isFullUrl(url) &&
        cells.length > 1 &&
        (mostAreFull || (!isAligned && cells.filter(isAddress).length > 1))
      ) {
        notes.push(mayBeName({ line, text: url }));
      }
    }
    const anchor = at >= 0 ? at : cells.findLastIndex(isUrlHeading);
    // All that stands before the URL is its name, however many words it has and whatever they look like.
    return isAligned || anchor < 0
      ? row
      : { ...row, cells: [cells.slice(0, anchor).join(' '), ...cells.slice(anchor)] };
  });
}

/** Where each row has its URL, or -1. Of several domains, it is the one that stands where other rows have theirs. */
function placesOfUrls(rows: TextRow[]): number[] {
  const fullAt = ({ cells }: TextRow): number => cells.findIndex((cell) => cell.includes('://'));
  const data = rows.slice(0, SAMPLE_ROWS).filter(hasAddress);
  const plain = data.filter((row) => fullAt(row) >= 0 || row.cells.filter(isAddress).length === 1);
  const placeIn = (row: TextRow): number => (fullAt(row) >= 0 ? fullAt(row) : row.cells.findIndex(isAddress));
  const usual = commonest(plain.map(placeIn)) ?? 0;
  const isLastHeading = data[0] !== rows[0] && isUrlHeading(rows[0]?.cells.at(-1) ?? '');
  const comesLast =
    plain.length === 0
      ? isLastHeading
      : plain.filter((row) => placeIn(row) === row.cells.length - 1).length * 2 > plain.length;
  return rows.map((row) => {
    if (fullAt(row) >= 0) return fullAt(row);
    if (comesLast) return row.cells.findLastIndex(isAddress);
    return isAddress(row.cells[usual] ?? '') ? usual : row.cells.findIndex(isAddress);
  });
}

/** A "#" before the URL, as in "Shop #2", starts no remark. */
function withoutRemark(text: string): string {
  for (const { index } of text.matchAll(/\s(?:#|\/\/\s)/g)) {
    const before = text.slice(0, index).trim();
    const isName = /^\s#\S/.test(text.slice(index, index + 3)) && !mentionsUrl(before) && !isAddress(before);
    if (!isName || index > 1000) return before;
  }
  return text;
}

function cellsOf(text: string, keepsSpaces: boolean): string[] {
  const start = keepsSpaces ? text.search(/(?<!\S)https?:\/\//i) : -1;
  const last = start >= 0 ? text.slice(start) : text;
  if (keepsSpaces && isAddress(last))
    return start > 0 ? [...cellsOf(text.slice(0, start).trim(), false), last] : [last];
  const cells: string[] = [];
  let inWords = false;
  for (const word of text.split(/\s+/, MAX_COLUMNS + 1)) {
    // A name of several words is one cell, so that the URL after it stays in its column.
    const plain = !isAddress(word) && !word.includes('://') && !isUrlHeading(word);
    cells.push(plain && inWords ? `${cells.pop()} ${word}` : word);
    inWords = plain;
  }
  return cells;
}
