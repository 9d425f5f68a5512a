import { stat } from 'node:fs/promises';
import { VisorError } from 'taskvisor';
import { MAX_URLS, tooManyUrls } from './limits.js';
import { readBytes } from './list-bytes.js';
import { readList } from './list-file.js';
import { type Note, warningsOf } from './notes.js';
import type { Entry } from './table.js';
import { hasFileEnding, hasScheme, isAddress, parseAddress, quoted, tidy } from './web-address.js';

const MAX_WARNINGS = 20;
const LIST_ENDING = /\.(?:[ct]sv|txt|xlsx|xml|gz)$/i;

export interface ReadOptions {
  /** The name, number or letter of the column that holds a table's URLs. */
  column: string | undefined;
  warn(message: string): void;
  stdin?: NodeJS.ReadableStream;
}

/** The URLs that arguments, files and `-` name: normalised, in order, and each once. */
export async function readUrls(sources: string[], options: ReadOptions): Promise<string[]> {
  const urls = new Set<string>();
  const add = (url: string): void => {
    if (urls.add(url).size > MAX_URLS) throw tooManyUrls('The list');
  };
  let warnings = 0;
  const warn = (message: string): void => {
    if (++warnings <= MAX_WARNINGS) options.warn(message);
  };
  const empty: string[] = [];
  for (const source of new Set(sources)) {
    if (source !== '-' && !(await isFile(source))) {
      add(urlOfArgument(source));
      // Markdown shares its ending with Moldova.
      if (/^[^/]+\.md$/i.test(source))
        warn(`There is no file ${quoted(source)}, so it was read as a URL. If it is one, start it with https://.`);
      continue;
    }
    const file = source === '-' ? 'stdin' : source;
    const bytes = await readBytes(file, source === '-' ? (options.stdin ?? process.stdin) : undefined);
    let found = false;
    for (const { name, unit, entries, notes } of await readList(file, bytes, options.column, warn)) {
      if (entries.length > MAX_URLS) throw tooManyUrls(name);
      // These come first, so that a flood of bad rows does not hide them.
      for (const warning of warningsOf(name, unit, notes.concat(entries.flatMap(joinedIn)))) warn(warning);
      for (const { line, text } of entries) {
        const address = parseAddress(text);
        if ('url' in address) {
          add(address.url);
          found = true;
        } else warn(`${name}, ${unit} ${line}: skipped, ${text ? `${quoted(text)} ${address.problem}` : 'no URL'}.`);
      }
    }
    if (!found) empty.push(file);
  }
  if (urls.size > 0) for (const file of empty) warn(`${file} has no URLs.`);
  if (warnings > MAX_WARNINGS) options.warn(`And ${warnings - MAX_WARNINGS} more warnings.`);
  if (urls.size > 0) return [...urls];
  const where = `${empty.length > 0 ? ` in ${empty.join(', ')}` : ''}`;
  const remedy =
    options.column === undefined ? 'Give URLs, or a file that lists them.' : 'Check the list and --column.';
  throw new VisorError('NO_URLS', `No URLs were found${where}. ${remedy}`);
}

/** Tells of what passes for one URL and may be more than that. */
function joinedIn({ line, text }: Entry): Note[] {
  const spaced = text.includes(' ');
  if (!(spaced || /^[^?#]+[a-z\d,;|]https?:\/\//i.test(text)) || !isAddress(text)) return [];
  const remedy = spaced
    ? 'If that is right, write each space as %20. If not, delete the words after the URL.'
    : 'If it is two, give each its own line.';
  return [{ line, what: `${quoted(text)} was read as one URL`, remedy }];
}

async function isFile(source: string): Promise<boolean> {
  if (hasScheme(source)) return false;
  try {
    // A site's folder is often named after its domain.
    return !((await stat(source)).isDirectory() && isAddress(source));
  } catch (error) {
    // Reading it will say what is in the way.
    return (error as NodeJS.ErrnoException).code === 'EACCES' && !isAddress(source);
  }
}

function urlOfArgument(source: string): string {
  const text = tidy(source);
  const address = parseAddress(text);
  if (hasScheme(text)) {
    if ('url' in address) return address.url;
    throw new VisorError('BAD_URL', `${quoted(text)} ${address.problem}. Write it as https://example.com/page.`);
  }
  const namesList = text.includes('/') ? LIST_ENDING.test(text) : hasFileEnding(text);
  if ('url' in address && !namesList) return address.url;
  throw new VisorError('LIST_NOT_FOUND', `There is no file ${quoted(text)}. If it is a URL, start it with https://.`);
}
