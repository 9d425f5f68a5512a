import { withoutComments } from './comments.js';
import { MAX_CELLS, MAX_COLUMNS, MAX_ROWS, tooLarge, tooManyUrls } from './limits.js';
import { evaluate, type Formula, isLinkFormula, type Place } from './link-formula.js';
import type { Note } from './notes.js';
import type { Table } from './table.js';
import { isAddress, isFullUrl, isLabelOf, mentionsUrl, quoted, tidy, withoutScheme } from './web-address.js';

/** What a workbook has used of its limits. Its sheets share them, since a few bytes can repeat a cell without end. */
export interface Usage {
  rows: number;
  cells: number;
}

/** The cells of a sheet, of whichever format. A cell that shows a label and links to a URL counts as that URL. */
export class Grid {
  readonly #name: string;
  readonly #usage: Usage;
  readonly #rows = new Map<number, string[]>();
  readonly #formulas: { at: Place; formula: Formula }[] = [];
  readonly #links: { at: Place; target: string }[] = [];
  readonly #notes: Note[] = [];

  constructor(name: string, usage: Usage) {
    this.#name = name;
    this.#usage = usage;
  }

  get({ line, index }: Place): string {
    return this.#rows.get(line)?.[index] ?? '';
  }

  put({ line, index }: Place, value: string): void {
    const text = tidy(value);
    if (text === '') return;
    if (index >= MAX_COLUMNS) throw tooLarge(this.#name, `${MAX_COLUMNS} columns`);
    const cells = this.#rows.get(line) ?? [];
    if (cells.length === 0 && ++this.#usage.rows > MAX_ROWS) throw tooManyUrls(this.#name);
    this.spend(Math.max(0, index + 1 - cells.length));
    while (cells.length < index) cells.push('');
    cells[index] = text;
    this.#rows.set(line, cells);
  }

  /** Call it after `put`: a formula matters if it makes a link, or if its value was not saved. */
  putFormula(at: Place, formula: Formula): void {
    if (!isLinkFormula(formula.text) && this.get(at) !== '') return;
    this.spend(1);
    this.#formulas.push({ at, formula });
  }

  putLink(at: Place, target: string): void {
    this.spend(1);
    this.#links.push({ at, target });
  }

  spend(cells: number): void {
    this.#usage.cells += cells;
    if (this.#usage.cells > MAX_CELLS) throw tooLarge(this.#name, '20 million cells');
  }

  toTable(name: string): Table {
    const links: { at: Place; target: string }[] = [];
    for (const { at, formula } of this.#formulas) {
      const value = evaluate(formula, at, (place) => this.get(place));
      if (!isLinkFormula(formula.text)) this.put(at, value ?? '');
      else if (value !== undefined) links.push({ at, target: value });
      else if (!isFullUrl(this.get(at))) {
        const what = `the link of ${quoted(this.get(at))} was not read, since its formula does more than join text`;
        this.#notes.push({ line: at.line, what, remedy: 'Put the URLs in a column of their own.' });
      }
    }
    // Only now, since a formula sees the label of a cell and not its link.
    for (const { at, target } of links.concat(this.#links)) this.#follow(at, target.trim().replaceAll(' ', '%20'));
    const rows = [...this.#rows].map(([line, cells]) => ({ line, cells })).sort((a, b) => a.line - b.line);
    return { name, unit: 'row', rows: withoutComments(rows, this.#notes, () => 'literal'), notes: this.#notes };
  }

  #follow(at: Place, target: string): void {
    const shown = this.get(at);
    // A spreadsheet links a typed domain to http:// by itself.
    if (!isAddress(target) || withoutScheme(shown) === withoutScheme(target)) return;
    const isCutShort = /(?:…|\.\.\.)$/.test(shown);
    // A link outlives the retyping of its cell, so a URL that the user can see comes first.
    const keepsShown = isAddress(shown) && !isCutShort && !isLabelOf(shown, target);
    if (!keepsShown) this.put(at, target);
    if (isCutShort || !(isAddress(shown) || mentionsUrl(shown))) return;
    const what = `the cell shows ${quoted(shown)} and links to ${quoted(target)}: the ${keepsShown ? 'text' : 'link'} was read`;
    const remedy = keepsShown
      ? 'To read the link, replace the text with a name.'
      : 'To read the text, remove the link.';
    this.#notes.push({ line: at.line, column: at.index, what, remedy });
  }
}
