import { VisorError } from 'taskvisor';
import type { Book } from './book.js';
import { MAX_SHEET_ROWS } from './limits.js';
import { addNextSheet } from './next-sheet.js';
import { isEmpty, readRows, type SheetRow, valueAt } from './row-reader.js';
import { type Block, indexedSheet, indexOf, lastRowOf, readSegment, type Sheet } from './sheet.js';
import { readSheet } from './sheet-reader.js';
import { type NewRows, writeSheet } from './sheet-writer.js';
import type { Table } from './template.js';

interface Tab {
  name: string;
  part: string;
  /** From 1. */
  place: number;
}

/** A table that goes on from sheet to sheet: "Samples", then "Samples (part 2)". */
export class SheetSeries {
  readonly tabs: Tab[];
  readonly #book: Book;
  readonly #table: Table;
  readonly #sheets: Sheet[] = [];

  private constructor(book: Book, table: Table, tabs: Tab[]) {
    this.#book = book;
    this.#table = table;
    this.tabs = tabs;
  }

  static async find(book: Book, table: Table): Promise<SheetSeries> {
    // No program names a copy of a sheet so, and users hardly name their own so.
    const ours = new RegExp(`^${table.name}(?: \\(part ([2-9]|[1-9]\\d+)\\))?$`, 'i');
    const tabs = (await book.sheets()).flatMap(({ name, part }) => {
      const match = ours.exec(name.trim());
      return match ? [{ name, part, place: Number(match[1] ?? 1) }] : [];
    });
    tabs.sort((a, b) => a.place - b.place);
    if (tabs[0]?.place === 1) return new SheetSeries(book, table, tabs);
    const message = `It has no sheet "${table.name}". If that was renamed, give it its name back; or name another file.`;
    throw new VisorError('RESULT_FILE_COLUMNS', message);
  }

  get isIndexed(): boolean {
    return this.tabs.every(({ part }) => indexOf(this.#book.archive, part) !== undefined);
  }

  /** Takes the sheets as their indexes describe them, and reads no row. */
  async recall(): Promise<void> {
    const { archive } = this.#book;
    for (const { name, part } of this.tabs) {
      const index = indexOf(archive, part);
      if (index) this.#sheets.push(await indexedSheet(archive, name, part, index));
    }
  }

  /** Reads every row. `dayOf` may refuse one. */
  async read(dayOf: (row: SheetRow, sheet: string) => number): Promise<Sheet[]> {
    const sheets: Sheet[] = [];
    for (const { name, part } of this.tabs) {
      sheets.push(await readSheet(this.#book, { ...this.#table, name }, part, (row) => dayOf(row, name)));
    }
    return sheets;
  }

  /** Takes the sheets as `read` found them, and leaves those as they are. */
  adopt(sheets: Sheet[]): void {
    this.#sheets.push(...structuredClone(sheets));
  }

  /** Gives a column a built-in number format, wherever it has none. */
  async format(column: number, numberFormat: number): Promise<void> {
    for (const { styles } of this.#sheets) styles[column] = await this.#book.formatted(styles[column], numberFormat);
  }

  /** After `recall`: visits the rows of this day and of later ones, and some others. */
  async visitFrom(day: number, visit: (row: SheetRow, sheet: string) => void): Promise<void> {
    for (const sheet of this.#sheets) {
      for (const block of sheet.blocks.filter(({ lastDay }) => lastDay >= day)) {
        for (const row of await this.#rowsOf(sheet, block)) if (!isEmpty(this.#book, row)) visit(row, sheet.name);
      }
    }
  }

  /** Drops the rows of this day and of later ones, from a table in the order of its days. After `adopt`, drops all. */
  async dropFrom(day: number): Promise<void> {
    for (const sheet of this.#sheets) {
      const at = sheet.blocks.findIndex(({ lastDay }) => lastDay >= day);
      if (at === -1) continue;
      const rows = [...(await this.#rowsOf(sheet, sheet.blocks[at] as Block))];
      const dayOf = (row: SheetRow): number => valueAt(this.#book, row, 0) as number;
      const kept = rows.filter((row) => dayOf(row) < day);
      sheet.blocks.length = at;
      const last = kept.at(-1);
      if (last === undefined) continue;
      const xml = Buffer.from(kept.map((row) => row.xml).join(''));
      sheet.blocks.push({ lastRow: last.number, lastDay: dayOf(last), source: { kind: 'text', xml } });
    }
  }

  /** Has the rows written below the last one. Resolves with a sentence for each sheet that this adds. */
  async append(rows: NewRows): Promise<string[]> {
    const news: string[] = [];
    const sheets = this.#sheets;
    const first = sheets.findLastIndex((sheet) => sheet.blocks.length > 0);
    let place = this.tabs.at(-1)?.place ?? 1;
    for (let at = 0, from = 0; at < sheets.length || from < rows.count; at++) {
      if (at === sheets.length) {
        const [full, name] = [sheets.at(-1) as Sheet, `${this.#table.name} (part ${++place})`];
        sheets.push(await addNextSheet(this.#book, full, { ...this.#table, name }));
        news.push(
          `the sheet "${full.name}" is full, and goes on in "${name}". Extend your own formulas and charts to it.`,
        );
      }
      const sheet = sheets[at] as Sheet;
      const room = at < first ? 0 : Math.max(0, MAX_SHEET_ROWS - lastRowOf(sheet));
      const to = Math.min(rows.count, from + room);
      await writeSheet(this.#book, sheet, rows, from, to);
      from = to;
    }
    return news;
  }

  async #rowsOf({ part }: Sheet, { source }: Block): Promise<Iterable<SheetRow>> {
    if (source.kind !== 'segment') return [];
    return readRows((await readSegment(this.#book.archive, part, source.segment)).toString(), part, 0);
  }
}
