// Users' formulas hold results from before the new rows. Excel works them out again if the workbook asks it to.
// LibreOffice ignores that, and works out only those that have no result.
import type { Archive } from './archive.js';
import type { Book } from './book.js';
import { columnOf } from './cells.js';
import { BLOCK_BYTES } from './limits.js';
import { SAMPLES } from './template.js';

const FORMULA = /<(?:\w+:)?f(?:\s[^>]*)?(?<!\/)>([^<]+)/g;
const RESULT = /(<(?:\w+:)?f\s[^>]*\/>|<\/(?:\w+:)?f>)\s*<(?:\w+:)?v(?:\s[^>]*)?>[^<]*<\/(?:\w+:)?v>/g;

export function recalculateOnOpen(book: Book): Promise<void> {
  return book.archive.edit(book.part, (xml) => {
    if (xml.includes('<calcPr')) {
      return xml.replace(/ fullCalcOnLoad="\w*"/, '').replace('<calcPr', '<calcPr fullCalcOnLoad="1"');
    }
    const before = /^.*(<\/(sheets|functionGroups|externalReferences|definedNames)>|<definedNames\s*\/>)/s;
    return xml.replace(before, '$&<calcPr fullCalcOnLoad="1"/>');
  });
}

/** Drops the results in each of these sheets that may depend on another. The formulas stay. */
export async function dropStaleResults(book: Book, parts: string[]): Promise<void> {
  const { archive } = book;
  const names = (await archive.elements(book.part, 'definedName')).map(({ name = '' }) => name.toLowerCase());
  // Another sheet, a table, or a reference that is named or worked out.
  const outside = ['!', '[', 'indirect(', ...names];
  const reachesOut = (bytes: string): boolean => {
    const formula = Buffer.from(bytes, 'latin1').toString().toLowerCase();
    return outside.some((word) => formula.includes(word));
  };
  for (const part of parts) {
    let [isDependent, hasResults] = [false, false];
    await eachStretch(archive, part, (xml) => {
      isDependent ||= [...xml.matchAll(FORMULA)].some(([, formula = '']) => reachesOut(formula));
      hasResults ||= xml.search(RESULT) !== -1;
    });
    if (!isDependent || !hasResults) continue;
    archive.rewrite(part, async (writer) => {
      await eachStretch(archive, part, (xml) => writer.deflate(Buffer.from(xml.replace(RESULT, '$1'), 'latin1')));
      return undefined;
    });
  }
}

/** For rows of samples with a user's cells beside them. The summary needs the results in our own columns. */
export function withoutSideResults(rows: Buffer): Buffer {
  const xml = rows
    .toString('latin1')
    .replace(/<c\s(?:[^>]*\s)?r="([A-Z]+)\d+"[^>]*(?<!\/)>.*?<\/c>/gs, (cell, column: string) =>
      columnOf(column) < SAMPLES.columns.length ? cell : cell.replace(RESULT, '$1'),
    );
  return Buffer.from(xml, 'latin1');
}

/** Goes through a sheet in stretches that end between rows, a byte to a character. */
function eachStretch(archive: Archive, part: string, work: (xml: string) => unknown): Promise<void> {
  return archive.reading(part, async (reader) => {
    let xml = (await reader.before('sheetData')).toString('latin1');
    const rowMark = `${/<(\w+:)?$/.exec(xml)?.[0] ?? '<'}row`;
    for (; xml !== ''; xml = (await reader.before(rowMark, BLOCK_BYTES)).toString('latin1')) await work(xml);
  });
}
