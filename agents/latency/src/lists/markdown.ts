import MarkdownIt from 'markdown-it';
import { tooLarge } from './limits.js';
import { type Find, findOfLink, findsOfCode, findsOfHtml, findsOfInline } from './markdown-finds.js';
import { mayBeName, type Note } from './notes.js';
import { type Entry, isUrlHeading, type List, type Table } from './table.js';
import { listOfTable, listsOfTables } from './url-column.js';
import { isAddress, mentionsUrl, quoted } from './web-address.js';

// The parser needs about a hundred times the text's size in memory.
const MAX_LENGTH = 5 * 1024 * 1024;

const LEFT_OUT: Record<Exclude<Find['kind'], 'url' | 'domain'>, [why: string, remedy: string]> = {
  mention: ['may be a name', 'If it is a URL, start it with https://.'],
  prose: ['may be a name', 'If it is a URL, start it with https://.'],
  image: ['is an image', 'To measure an image, link to it.'],
  code: ['is part of code', 'To measure it, put it on a line of its own.'],
  local: ['has no host', 'To measure a link, write it in full.'],
  comment: ['may be commented out', 'To measure it, remove the marks before it.'],
};

interface Document {
  /** What stands outside tables. */
  finds: Find[];
  tables: { line: number; cells: { text: string; finds: Find[] }[] }[][];
  notes: Note[];
}

/** Every link of a Markdown text or, with `column`, those in that column of its tables. */
export function readMarkdown(
  name: string,
  text: string,
  column: string | undefined,
  warn: (message: string) => void,
): List[] {
  if (text.length > MAX_LENGTH) throw tooLarge(name, '5 MB of Markdown');
  const { finds, tables, notes } = parse(text);
  const tableOf = (rows: Document['tables'][number]): Table => ({
    name,
    unit: 'line',
    notes: [],
    rows: rows.flatMap(rowsOf),
  });
  if (column !== undefined && tables.length > 0) {
    const lists = listsOfTables(tables.map(tableOf), column, warn);
    return [
      {
        name,
        unit: 'line',
        entries: lists.flatMap((list) => list.entries),
        notes: notes.concat(...lists.map((list) => list.notes)),
      },
    ];
  }
  for (const rows of tables) {
    const headings = rows[0]?.cells.map((cell) => isUrlHeading(cell.text)) ?? [];
    const hasUrl = (row: (typeof rows)[number]): boolean => row.cells.some((cell) => cell.finds.some(isUrl));
    if (headings.includes(true) && !rows.some(hasUrl)) {
      const list = listOfTable(tableOf(rows), undefined);
      for (const entry of list.entries) finds.push({ ...entry, kind: 'url' });
      for (const note of list.notes) notes.push(note);
      continue;
    }
    for (const row of rows) {
      const isLinked = hasUrl(row);
      for (const [at, cell] of row.cells.entries()) {
        for (const find of cell.finds) {
          const isBare = find.kind === 'domain' || find.kind === 'mention';
          // In a row with a link, a domain is its name, unless the heading says otherwise.
          if (!isBare) finds.push(find);
          else if (headings[at] || !isLinked)
            finds.push({ ...find, kind: headings[at] && !isLinked ? 'url' : 'mention' });
        }
      }
    }
  }
  const hasUrls = finds.some(isUrl);
  const entries: Entry[] = [];
  for (const { line, text, kind } of finds.sort((a, b) => a.line - b.line)) {
    if (kind === 'url' || kind === 'domain' || (kind === 'mention' && !hasUrls)) {
      entries.push({ line, text });
      if (kind === 'mention' || (kind === 'domain' && hasUrls)) {
        notes.push(mayBeName({ line, text }));
      }
    } else if (kind === 'image' ? mentionsUrl(text) : !/^(?:#|mailto:|tel:|$)/i.test(text)) {
      const [why, remedy] = LEFT_OUT[kind];
      notes.push({ line, what: `left out ${quoted(text)}, which ${why}`, remedy });
    }
  }
  return [{ name, unit: 'line', entries, notes }];
}

function isUrl({ kind }: Find): boolean {
  return kind === 'url';
}

/** A row of a table, with URLs for its links. It comes once more for each further link in a cell. */
function rowsOf({ line, cells }: Document['tables'][number][number]): Table['rows'] {
  const texts = cells.map(({ text, finds }) => {
    const urls = finds.filter((find) => isUrl(find) || (find.kind === 'domain' && isAddress(find.text)));
    return urls.length > 0 ? urls.map((find) => find.text) : [text];
  });
  const length = texts.reduce((most, some) => Math.max(most, some.length), 1);
  return Array.from({ length }, (_, at) => ({ line, cells: texts.map((some) => some[at] ?? some[0] ?? '') }));
}

function parse(text: string): Document {
  // Emphasis would take the underscores out of "/__init__.py".
  const parser = new MarkdownIt({ html: true }).disable(['emphasis', 'strikethrough']);
  parser.normalizeLink = (url) => url;
  const { unescapeAll } = parser.utils;
  const env: { references?: Record<string, { href: string }> } = {};
  const lines = text.split('\n');
  const document: Document = { finds: [], tables: [], notes: [] };
  const add = (finds: Find[]): void => {
    for (const find of finds) document.finds.push(find);
  };
  let line = 1;
  let previous = '';
  for (const token of parser.parse(text, env)) {
    const { type, content, map } = token;
    if (map) line = map[0] + 1;
    const rows = document.tables.at(-1);
    if (type === 'table_open') document.tables.push([]);
    else if (type === 'tr_open') rows?.push({ line, cells: [] });
    else if (type === 'tr_close' && countCells(lines[line - 1] ?? '') > (rows?.[0]?.cells.length ?? 0)) {
      const what = 'the row has more cells than the header, so a URL in it may be cut or missed';
      document.notes.push({ line, what, remedy: 'Write a bar within a cell as \\|.' });
    } else if (type === 'fence' || type === 'code_block') add(findsOfCode(content, type === 'fence' ? line + 1 : line));
    else if (type === 'html_block') add(findsOfHtml(content, line, unescapeAll));
    else if (type === 'inline') {
      const finds = findsOfInline(token, line, unescapeAll);
      if (/^t[hd]_open/.test(previous))
        rows?.at(-1)?.cells.push({ text: content.replace(/^[*_`]{1,3}|[*_`]{1,3}$/g, ''), finds });
      else if (previous !== 'heading_open') add(finds);
      // In a plain list, "# URL" is a comment, and a domain in a heading is a title.
      else if (/^#+\s+https?:\S+\s*$/i.test(lines[line - 1] ?? '')) add([{ line, text: content, kind: 'comment' }]);
      else add(finds.filter(({ kind }) => kind !== 'domain' && kind !== 'mention'));
    }
    previous = type;
  }
  // A definition that no link uses is shown nowhere, but whoever wrote it in a list meant it.
  const inTables = document.tables.flat().flatMap(({ cells }) => cells.flatMap(({ finds }) => finds));
  const used = new Set(document.finds.concat(inTables).map((find) => find.text));
  for (const [at, source] of lines.entries()) {
    const label = /^[\s>]*\[([^\]]+)\]:/.exec(source)?.[1];
    const href = label && env.references?.[parser.utils.normalizeReference(label)]?.href;
    if (href && !used.has(href)) add([findOfLink(href, at + 1)]);
  }
  return document;
}

function countCells(row: string): number {
  return row
    .replace(/^[\s>]*\|/, '')
    .trimEnd()
    .replace(/(?<!\\)\|$/, '')
    .split(/(?<!\\)\|/).length;
}
