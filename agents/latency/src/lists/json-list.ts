import { VisorError } from 'taskvisor';
import { type JsonValue, readJsonValues } from './json-values.js';
import { type Note, shortList } from './notes.js';
import { isUrlHeading, type List } from './table.js';
import { listOfTable } from './url-column.js';
import { joinParts } from './url-parts.js';
import { isAddress, isFullUrl, mentionsUrl, quoted } from './web-address.js';

const MAX_PARTS = 12;

/** The values that have the same place in each record. It is to JSON what a column is to a table. */
interface Field {
  name: string;
  values: JsonValue[];
  urls: number;
  hasFullUrls: boolean;
  isNamed: boolean;
}

/** The URLs of JSON or JSON Lines: those of one field, which `wanted` may name. */
export function readJsonList(name: string, text: string, wanted: string | undefined): List {
  const { values, rows, notes } = readJsonValues(name, text);
  const inRows = rows.reduce((sum, { cells }) => sum + cells.filter(isAddress).length, 0);
  if (inRows > 0 && rows.length > 1 && inRows === values.filter((value) => isAddress(value.text)).length) {
    return listOfTable({ name, unit: 'line', rows, notes }, wanted);
  }
  const all = fieldsOf(values);
  // A plain list has no fields to choose from, and may be given beside a table that needs --column.
  const isGiven = wanted !== undefined && values.some(({ path }) => path !== '');
  const fields = isGiven ? find(name, values, all, wanted) : all;
  const field = choose(name, fields);
  if (field === undefined) return { name, unit: 'line', entries: [], notes };
  if (isGiven) return { name, unit: 'line', entries: field.values, notes: notes.concat(unread(fields, field)) };
  const parts = all.filter((other) => /(?:port|path|scheme|protocol)$/i.test(other.name)).slice(0, MAX_PARTS);
  const byHolder = parts.map((part) => new Map(part.values.map((value) => [value.holder, value.text])));
  const cellOf = (at: number, part: number): string => byHolder[part]?.get(field.values[at]?.holder ?? -1) ?? '';
  const joined = joinParts(
    field.values,
    parts.map((part) => lastKey(part.name)),
    cellOf,
  );
  return { name, unit: 'line', entries: joined.entries, notes: notes.concat(joined.notes, unread(fields, field)) };
}

function fieldsOf(values: JsonValue[]): Field[] {
  const paths = groupBy(values, ({ path }) => path);
  const keys = groupBy([...paths.keys()], lastKey);
  const lists = new Set(
    [...paths].filter(([, some]) => some.some((value) => value.listed && isAddress(value.text))).map(([path]) => path),
  );
  const hasFullUrls = values.some((value) => isFullUrl(value.text));
  const groups = groupBy(values, (value) => {
    // An array may mix URLs with objects that have a "url".
    const holder = /^(?:(.*)\.)?url$/.exec(value.path);
    const isItem = holder !== null && value.field === 'url' && lists.has(holder[1] ?? '');
    if (value.field !== undefined && !isItem) return value.field;
    const key = lastKey(isItem ? (holder[1] ?? '') : value.path);
    const listed = isItem || value.listed;
    if ((keys.get(key)?.length ?? 0) > 1 || (listed && isUrlHeading(key))) return key;
    // Outside records, a key that comes once is only a name: { "shop": URL, "staging": [URL, URL] }.
    if (listed) return isItem || lists.has(value.path) ? '' : key;
    return value.text.includes('://') || (!hasFullUrls && isAddress(value.text)) ? '' : key;
  });
  return [...groups].map(([name, some]) => describe(name, some));
}

function describe(name: string, values: JsonValue[]): Field {
  const urls = values.filter((value) => isAddress(value.text));
  const hasFullUrls = urls.some((value) => isFullUrl(value.text));
  return { name, values, urls: urls.length, hasFullUrls, isNamed: isUrlHeading(lastKey(name)) };
}

function choose(name: string, fields: Field[]): Field | undefined {
  const prefer = (some: Field[], test: (field: Field) => boolean): Field[] =>
    some.some(test) ? some.filter(test) : some;
  const mostOf = (some: Field[]): number => some.reduce((most, { urls }) => Math.max(most, urls), 0);
  let likely = prefer(fields, ({ urls }) => urls > 0);
  if (mostOf(likely) === 0) return fields.length === 1 ? fields[0] : fields.find(({ isNamed }) => isNamed);
  // A few URLs among other values, as in the headers of a request, do not make a field of URLs.
  likely = prefer(likely, ({ urls, values, isNamed }) => isNamed || urls * 2 > values.length);
  const most = mostOf(likely);
  likely = prefer(likely, ({ urls, isNamed }) => isNamed && urls * 4 >= most);
  likely = prefer(likely, ({ hasFullUrls }) => hasFullUrls);
  const top = mostOf(likely);
  likely = likely.filter(({ urls }) => urls === top);
  if (likely.length === 1) return likely[0];
  throw new VisorError(
    'AMBIGUOUS_COLUMN',
    `${name} has URLs in more than one field: ${list(likely)}. Give --column one of them.`,
  );
}

/** The fields that a name, the end of a path or a number stands for, or else those below a key of that name. */
function find(name: string, values: JsonValue[], fields: Field[], wanted: string): Field[] {
  const key = wanted.trim().toLowerCase();
  const exact = fields.filter((field) => field.name.toLowerCase() === key);
  if (exact.length > 0) return exact;
  const dotted = (value: JsonValue): string => `.${value.path.toLowerCase()}.`;
  const ending = values.filter((value) => dotted(value).endsWith(`.${key}.`));
  if (ending.length > 0)
    return [...groupBy(ending, ({ field }) => field ?? key)].map(([field, some]) => describe(field, some));
  const below = values.filter((value) => dotted(value).includes(`.${key}.`));
  if (below.length > 0) return fieldsOf(below);
  const numbered = fields[/^[a-z]$/.test(key) ? key.charCodeAt(0) - 97 : Number(key) - 1];
  if (numbered) return [numbered];
  const useful = fields.filter(({ urls }) => urls > 0);
  throw new VisorError(
    'NO_SUCH_COLUMN',
    `${name} has no field ${quoted(wanted)}. Give --column one of ${list(useful.length > 0 ? useful : fields)}.`,
  );
}

function unread(fields: Field[], chosen: Field): Note[] {
  // Beside names that stand for URLs, a domain may be one more of them.
  const isLost = ({ text, field }: JsonValue): boolean =>
    mentionsUrl(text) || (!chosen.isNamed && field === undefined && isAddress(text));
  const others = fields.filter((field) => field !== chosen && field.values.some(isLost));
  const line = others[0]?.values.find(isLost)?.line;
  if (line === undefined) return [];
  const what = `only ${list([chosen])} was read, and not the URLs in ${list(others)}`;
  return [{ line, what, remedy: 'Name the field that you mean with --column.' }];
}

function list(fields: Field[]): string {
  return shortList(fields, nameOf);
}

/** The field of values that stand outside records has no name but their keys. */
function nameOf({ name, values }: Field): string {
  const keys = name ? [name] : [...new Set(values.map(({ path }) => path))].filter(Boolean);
  if (keys.length === 0) return 'the outer list';
  return keys.slice(0, 3).map(quoted).join(' + ') + (keys.length > 3 ? ' + …' : '');
}

function lastKey(path: string): string {
  return path.slice(path.lastIndexOf('.') + 1);
}

function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return groups;
}
