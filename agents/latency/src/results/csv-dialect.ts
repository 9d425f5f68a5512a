import { parse } from 'csv-parse/sync';
import { COLUMNS } from '../row.js';
import { checkColumns } from './format.js';
import type { TextFile } from './text-file.js';

/** How a CSV file spells its values. */
export interface Dialect {
  separator: string;
  decimalMark: string;
  truth: readonly [yes: string, no: string];
  quotesText: boolean;
  /** A spreadsheet may have added empty columns. */
  width: number;
}

export const OWN_DIALECT: Dialect = {
  separator: ',',
  decimalMark: '.',
  truth: ['true', 'false'],
  quotesText: false,
  width: COLUMNS.length,
};

// A spreadsheet saves booleans in the language of its menus.
const TRUTHS = [
  ['true', 'false'],
  ['TRUE', 'FALSE'],
  ['True', 'False'],
  ['1', '0'],
  ['WAHR', 'FALSCH'],
  ['VRAI', 'FAUX'],
  ['VERDADERO', 'FALSO'],
  ['VERDADEIRO', 'FALSO'],
  ['VERO', 'FALSO'],
  ['WAAR', 'ONWAAR'],
  ['SANT', 'FALSKT'],
  ['SAND', 'FALSK'],
  ['SANN', 'USANN'],
  ['PRAWDA', 'FAŁSZ'],
  ['ИСТИНА', 'ЛОЖЬ'],
] as const;

const SAMPLE_LINES = 200;

/** Learns a file's dialect from its header and its first and last rows. Refuses other columns. */
export function dialectOf(file: TextFile): Dialect {
  const hasValues = (line: string): boolean => /[^\s,;|"]/.test(line);
  const lines = file.head.split(/[\r\n]+/, SAMPLE_LINES).filter(hasValues);
  const declared = /^"?sep=(.)/i.exec(lines[0] ?? '')?.[1];
  const [header = '', ...first] = declared === undefined ? lines : lines.slice(1);
  const separator = declared ?? /[,;\t|]/.exec(header)?.[0] ?? ',';
  const names = fieldsOf(header, separator);
  checkColumns(names, COLUMNS);

  const last = file.tail.split(/[\r\n]+/).slice(-SAMPLE_LINES);
  const records = [...first, ...last].reverse().map((line) => fieldsOf(line, separator));
  const valuesOf = (wanted: RegExp): string[] =>
    records.flatMap((record) => record.filter((_, at) => wanted.test(COLUMNS[at] ?? '')).map((text) => text.trim()));
  const fraction = valuesOf(/Ms$/).find((text) => /\d[.,]\d+$/.test(text));
  const words = new Set(valuesOf(/^(ok|truncated)$/));
  return {
    separator,
    // Spreadsheets choose semicolons where the comma is taken by numbers.
    decimalMark: fraction?.match(/([.,])\d+$/)?.[1] ?? (separator === ';' ? ',' : '.'),
    truth: TRUTHS.find(([yes]) => words.has(yes)) ?? TRUTHS.find(([, no]) => words.has(no)) ?? OWN_DIALECT.truth,
    quotesText: header.startsWith('"'),
    width: names.length,
  };
}

/** No fields, if the line ends inside quotes. */
export function fieldsOf(line: string, separator: string): string[] {
  try {
    return parse(line, { delimiter: separator, relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}
