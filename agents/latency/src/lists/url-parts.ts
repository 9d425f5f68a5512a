import type { Note } from './notes.js';
import type { Entry } from './table.js';
import { isAddress, quoted } from './web-address.js';

const SAMPLE_ROWS = 200;
const ORIGIN = /^(https?:\/\/)?([^/?#\s]+?)(:\d+)?\/?$/i;
const WEB_PORT = /^(?:80|443|8080|8443)$/;

/**
 * Completes bare hosts with the scheme, port and path that other columns give them.
 * `cellOf` gives a column's value beside the entry with that index.
 */
export function joinParts(
  entries: Entry[],
  headings: string[],
  cellOf: (at: number, column: number) => string,
): { entries: Entry[]; notes: Note[] } {
  const sample = entries.slice(0, SAMPLE_ROWS);
  const columnOf = (fits: (heading: string, values: string[]) => boolean): number =>
    headings.findIndex((heading, column) => {
      const values = sample.map((_, at) => cellOf(at, column)).filter(Boolean);
      return values.length > 0 && fits(heading, values);
    });
  const columns = [
    columnOf((_, values) => values.every((value) => /^https?(?::\/\/)?$/i.test(value))),
    columnOf((heading, values) =>
      heading ? /(?:^|[ ._-])port(?: ?(?:number|no\.?))?$/i.test(heading) : isMostly(values, WEB_PORT),
    ),
    columnOf((heading, values) => /^(?:url[ _-]?)?path(?:name)?$/i.test(heading) || isMostly(values, /^\/(?!\/)/)),
  ];
  const notes: Note[] = [];
  if (columns.every((column) => column < 0)) return { entries, notes };
  const remedy = 'To measure the hosts alone, name their column with --column.';
  const joined = entries.map(({ line, text }, at) => {
    const [, ownScheme, host, ownPort] = ORIGIN.exec(text) ?? [];
    const [scheme = '', port = '', path = ''] = columns.map((column) => cellOf(at, column));
    if (host === undefined || !isAddress(text) || scheme + port + path === '') return { line, text };
    const start = ownScheme ?? `${scheme.replace('://', '') || (port === '80' ? 'http' : 'https')}://`;
    const url = `${start}${host}${ownPort ?? (port && `:${port}`)}/${path.replace(/^\//, '').replaceAll(' ', '%20')}`;
    notes.push({ line, what: `${quoted(text)} and the values beside it were joined into ${quoted(url)}`, remedy });
    return { line, text: url };
  });
  return { entries: joined, notes };
}

function isMostly(values: string[], pattern: RegExp): boolean {
  return values.filter((value) => pattern.test(value)).length * 2 > values.length;
}
