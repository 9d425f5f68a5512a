import { VisorError } from 'taskvisor';
import { decodeList } from './list-text.js';
import type { List, Table } from './table.js';
import { listOfTable, listsOfTables } from './url-column.js';
import { isAddress, quoted } from './web-address.js';

type Warn = (message: string) => void;

const XML_START = /^\s*<(?:[?!]|(?:\w+:)?\w+[\s>])/;
// Neither "[::1]" nor "[Shop](…)" starts like this.
const JSON_START = /^(?:\s|\/\/.*\n)*(?:\[\s*){0,200}(?:\{\s*["}/]|\[\s*(?:"|\]|\/[/*]|(?:null|\d+)\s*,))/;
// Lines that are JSON strings differ from quoted text only by their escapes.
const ESCAPED_STRINGS = /^(?:"[^"\n]*"\n)*?"[^"\n]*\\[/u][^"\n]*"(?:\n|$)/;
// As Python and Node print an array.
const PRINTED_LIST = /^\[ ?'[^"\n]*\]\s*$/;
const MARKDOWN_MARK = /\]\(<?https?:|^ {0,3}(?:\[[^\]\n]+\]: +<?https?:|```|\|? ?:?-{3,}:? ?\|[ :]*-)/im;
const HEAD_LENGTH = 100_000;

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
  const lists = await readText(name, withoutFence(text), column, warn);
  const doubtful =
    guessed && lists.flatMap((list) => list.entries).find(({ text }) => /\P{ASCII}/u.test(text) && isAddress(text));
  if (doubtful) {
    const reading = `line ${doubtful.line} is ${quoted(doubtful.text)}`;
    warn(`${name} is not UTF-8, and was read as Windows-1252: ${reading}. If that is wrong, save it as UTF-8.`);
  }
  return lists;
}

async function readText(name: string, text: string, column: string | undefined, warn: Warn): Promise<List[]> {
  const head = text.slice(0, HEAD_LENGTH);
  const isNamedMarkdown = /\.(?:mdx?|markdown)(?:\.gz)?$/i.test(name);
  const isXml = XML_START.test(head);
  if (isXml && /<office:document[\s>]/.test(head)) {
    const { readFlatOds } = await import('./workbook.js');
    return listsOfSheets(readFlatOds(name, text), column, warn);
  }
  // A README may start with HTML.
  if (
    isXml &&
    (/<\?xml|<(?:\w+:)?(?:urlset|sitemapindex)/.test(head.slice(0, 500)) ||
      !(isNamedMarkdown || MARKDOWN_MARK.test(head)))
  ) {
    const { readSitemap } = await import('./sitemap.js');
    return [{ name, unit: 'line', entries: readSitemap(name, text), notes: [] }];
  }
  const isPrinted = PRINTED_LIST.test(text);
  if (!isNamedMarkdown && (isPrinted || JSON_START.test(head) || ESCAPED_STRINGS.test(head))) {
    const { readJsonList } = await import('./json-list.js');
    return [readJsonList(name, isPrinted ? text.replaceAll("'", '"') : text, column)];
  }
  // Any text is valid Markdown, so its name counts too. A cell of a CSV file may hold Markdown too.
  if (isNamedMarkdown || (MARKDOWN_MARK.test(head) && !(await isDelimited(name, head)))) {
    const { readMarkdown } = await import('./markdown.js');
    return readMarkdown(name, text, column, warn);
  }
  const { readTextTable } = await import('./text-table.js');
  return [listOfTable(readTextTable(name, text, column), column)];
}

/** Data that was copied from a chat or a page often comes in one code fence. The lines keep their numbers. */
function withoutFence(text: string): string {
  const opening = /^```(?:jsonl?|ndjson|[ct]sv)\n/i.exec(text)?.[0];
  const end = opening ? text.indexOf('\n```') : -1;
  return opening && end > 0 && text.slice(end).trim() === '```' ? text.slice(opening.length - 1, end) : text;
}

async function isDelimited(name: string, head: string): Promise<boolean> {
  const { findSeparator } = await import('./separator.js');
  const { splitRows } = await import('./text-rows.js');
  const mark = findSeparator(name, head, undefined)?.mark;
  if (mark === undefined || mark === '|') return false;
  const rows = splitRows(name, head, mark);
  return rows.filter(({ cells }) => cells.length > 1 && cells.some(isAddress)).length * 2 >= rows.length;
}

function listsOfSheets(sheets: Table[], column: string | undefined, warn: Warn): List[] {
  const lists = listsOfTables(sheets, column, warn);
  const useful = lists.filter((list) => list.entries.some((entry) => isAddress(entry.text)));
  for (const list of useful.slice(1)) warn(`Also reading ${list.name}. Hide a sheet to leave it out.`);
  return lists;
}
