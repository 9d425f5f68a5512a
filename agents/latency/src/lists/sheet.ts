import { walkXml } from '../formats/xml-walk.js';
import { MAX_CELLS, MAX_COLUMNS, MAX_ROWS, tooLarge, tooManyUrls } from './limits.js';
import { listXml } from './list-xml.js';
import { indexOfLetter, isContent, type TableRow } from './table.js';
import { isAddress, tidy } from './web-address.js';

const MAX_FORMULA_LENGTH = 8192;
const TERM = String.raw`"(?:[^"]|"")*"|\$?[A-Z]{1,3}\$?\d+`;
const HYPERLINK = new RegExp(String.raw`^=?\s*HYPERLINK\(\s*((?:${TERM})(?:\s*&\s*(?:${TERM}))*)\s*[,;)]`, 'i');

/** The rows of a worksheet. A cell that shows words and links to a URL counts as that URL. */
export function readSheet(name: string, xml: string, strings: string[], targets: Map<string, string>): TableRow[] {
  const grid = new Map<number, string[]>();
  const links: { range: string; target: string }[] = [];
  const formulas: { line: number; index: number; terms: string }[] = [];
  let line = 0;
  let index = -1;
  let value = '';
  let cellCount = 0;
  const spend = (cells: number): void => {
    cellCount += cells;
    if (cellCount > MAX_CELLS) throw tooLarge(name, '20 million cells');
  };
  const put = (row: number, column: number, text: string): void => {
    if (column >= MAX_COLUMNS) throw tooLarge(name, `${MAX_COLUMNS} columns`);
    const cells = grid.get(row) ?? [];
    spend(Math.max(0, column + 1 - cells.length));
    while (cells.length < column) cells.push('');
    cells[column] = text;
    if (grid.set(row, cells).size > MAX_ROWS) throw tooManyUrls(name);
  };
  const link = (row: number, column: number, target: string): void => {
    const shown = grid.get(row)?.[column] ?? '';
    // A link outlives the retyping of its cell, so a URL that the user can see comes first.
    if ((!isAddress(shown) || /(?:…|\.\.\.)$/.test(shown)) && isAddress(target)) put(row, column, target);
  };

  walkXml(listXml(name, xml), {
    open({ name: tag, attributes: { r, ref, id } }) {
      if (tag === 'row') [line, index] = [Number(r) || line + 1, -1];
      if (tag === 'c') [index, value] = [r ? placeOf(r).index : index + 1, ''];
      if (tag === 'hyperlink' && ref && id) links.push({ range: ref, target: targets.get(id) ?? '' });
    },
    close({ name: tag, parent, attributes, text }) {
      if (tag === 'v' || (tag === 't' && parent !== 'rPh')) value += text;
      const terms = tag === 'f' && text.length <= MAX_FORMULA_LENGTH && HYPERLINK.exec(text)?.[1];
      if (terms) formulas.push({ line, index, terms });
      if (tag !== 'c' || value === '') return;
      const shown = tidy(unescapeCell(attributes.t === 's' ? (strings[Number(value)] ?? '') : value));
      if (shown !== '') put(line, index, shown);
    },
  });
  for (const formula of formulas) link(formula.line, formula.index, evaluate(formula.terms, grid));
  for (const { range, target } of links) {
    const [first = '', last = first] = range.split(':');
    const [from, to] = [placeOf(first), placeOf(last)];
    spend(Math.max(0, to.line - from.line));
    for (let row = from.line; row <= to.line; row++) if (grid.get(row)?.[from.index]) link(row, from.index, target);
  }
  const rows = [...grid].map(([row, cells]) => ({ line: row, cells }));
  return rows.filter((row) => isContent(row.cells)).sort((a, b) => a.line - b.line);
}

/** Joins the strings and cells of a formula such as `"https://" & A2`. */
function evaluate(terms: string, grid: Map<number, string[]>): string {
  const values = (terms.match(new RegExp(TERM, 'gi')) ?? []).map((term) => {
    if (term.startsWith('"')) return term.slice(1, -1).replaceAll('""', '"');
    const { line, index } = placeOf(term);
    return grid.get(line)?.[index] ?? '';
  });
  return values.reduce((sum, value) => sum + value.length, 0) > MAX_FORMULA_LENGTH ? '' : values.join('');
}

function placeOf(reference: string): { line: number; index: number } {
  const [, letters = 'A', digits = '0'] = /^\$?([A-Z]{1,3})\$?(\d{1,7})$/i.exec(reference) ?? [];
  return { line: Number(digits), index: indexOfLetter(letters) };
}

function unescapeCell(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}
