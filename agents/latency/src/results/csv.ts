import { COLUMNS, type Row } from '../row.js';
import { legacySpeller } from './code-page.js';
import { type Dialect, dialectOf, fieldsOf, OWN_DIALECT } from './csv-dialect.js';
import { readEnds } from './disk.js';
import { type Change, inParts } from './format.js';
import { TextFile } from './text-file.js';

const TIME_SHAPE = '0000-00-00T00:00:00.000Z';

export async function addToCsv(path: string, rows: Row[]): Promise<Change> {
  const file = new TextFile(await readEnds(path));
  if (file.isBlank) return { kind: 'replace', parts: newFile(rows) };
  const dialect = dialectOf(file);
  const spell = file.encoding === 'legacy' ? legacySpeller(file.head + file.tail, dialect.separator) : String;
  const lines = inParts(rows, (row) => file.encode(lineOf(row, dialect, spell) + file.lineEnd));
  return file.append(lines, isTorn(file.rest, dialect));
}

function* newFile(rows: Row[]): Iterable<Uint8Array> {
  yield Buffer.from(`${COLUMNS.join(',')}\n`);
  yield* inParts(rows, (row) => Buffer.from(`${lineOf(row, OWN_DIALECT, String)}\n`));
}

// Only what begins as our rows do, and stops short: a note that someone typed at the end stays.
function isTorn(rest: string, { separator }: Dialect): boolean {
  const start = rest.replace(/^"/, '').slice(0, TIME_SHAPE.length).replace(/\d/g, '0');
  return TIME_SHAPE.startsWith(start) && rest !== '' && fieldsOf(rest, separator).length < COLUMNS.length;
}

function lineOf(row: Row, dialect: Dialect, spell: (text: string) => string): string {
  const { separator, decimalMark, truth, quotesText, width } = dialect;
  const fields = COLUMNS.map((column) => {
    const value = row[column];
    if (value === null) return '';
    if (typeof value === 'boolean') return spell(truth[value ? 0 : 1]);
    const isText = typeof value === 'string';
    const text = isText ? spell(defuse(value, separator)) : String(value).replace('.', decimalMark);
    const needsQuotes = text.includes(separator) || (isText && (quotesText || /[",;]/.test(text)));
    return needsQuotes ? `"${text.replaceAll('"', '""')}"` : text;
  });
  return fields.join(separator) + separator.repeat(width - COLUMNS.length);
}

/** Keeps text on one line, and keeps a spreadsheet from running it. */
function defuse(text: string, separator: string): string {
  return (
    text
      .replace(/\p{Cc}/gu, encodeURIComponent)
      .replace(/^(?=\s*[=+\-@＝＋－＠])/, "'")
      // A spreadsheet that expects the other separator starts a cell there, quoted or not. A plain number is harmless.
      .replace(/([,;])([ "]*)(?![+-][\d.]+(?:$|\1))([=+\-@])/g, (all, mark: string, gap: string, sign: string) =>
        mark === separator ? all : `${mark}${gap}%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
      )
  );
}
