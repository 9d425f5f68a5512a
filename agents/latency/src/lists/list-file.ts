import { VisorError } from 'taskvisor';
import { decodeList } from './list-text.js';
import type { Table } from './table.js';
import { type Entry, entriesOf } from './url-column.js';
import { isAddress, quoted } from './web-address.js';

/** The would-be URLs of a file, or of one of its sheets. */
export interface List extends Pick<Table, 'name' | 'unit'> {
  entries: Entry[];
}

type Warn = (message: string) => void;

/** Reads a file of any kind. The kind is told from the content, since stdin has no name and names mislead. */
export async function readList(name: string, bytes: Buffer, column: string | undefined, warn: Warn): Promise<List[]> {
  const magic = bytes.toString('hex', 0, 4);
  if (magic === 'd0cf11e0') {
    const message = `${name} is an old Excel file, or has a password. Save it as XLSX or CSV, with no password.`;
    throw new VisorError('LIST_UNREADABLE', message);
  }
  if (magic === '504b0304') {
    const { readWorkbook } = await import('./workbook.js');
    return listsOfSheets(readWorkbook(name, bytes), column, warn);
  }
  const { text, guessed } = decodeList(name, bytes);
  let entries: Entry[];
  if (/^\s*<(?:[?!]|(?:\w+:)?\w+[\s>])/.test(text)) {
    const { readSitemap } = await import('./sitemap.js');
    entries = readSitemap(name, text);
  } else {
    const { readTextTable } = await import('./text-table.js');
    entries = entriesOf(readTextTable(name, text, column !== undefined, warn), column);
  }
  const doubtful = guessed && entries.find((entry) => /\P{ASCII}/u.test(entry.text) && isAddress(entry.text));
  if (doubtful) {
    const reading = `line ${doubtful.line} is ${quoted(doubtful.text)}`;
    warn(`${name} is not UTF-8, and was read as Windows-1252: ${reading}. If that is wrong, save it as UTF-8.`);
  }
  return [{ name, unit: 'line', entries }];
}

function listsOfSheets(sheets: Table[], column: string | undefined, warn: Warn): List[] {
  const lists: List[] = [];
  const lacking: VisorError[] = [];
  for (const sheet of sheets) {
    try {
      lists.push({ name: sheet.name, unit: sheet.unit, entries: entriesOf(sheet, column) });
    } catch (error) {
      if (!(error instanceof VisorError) || error.code !== 'NO_SUCH_COLUMN') throw error;
      lacking.push(error);
    }
  }
  // A sheet of notes has no bad rows: it is just not a list.
  const useful = lists.filter((list) => list.entries.some((entry) => isAddress(entry.text)));
  if (useful.length === 0 && lacking[0]) throw lacking[0];
  for (const error of lacking) warn(`Skipped a sheet: ${error.message}`);
  if (useful.length > 1)
    for (const list of useful.slice(1)) warn(`Also reading ${list.name}. Hide a sheet to leave it out.`);
  return useful.length > 0 ? useful : lists;
}
