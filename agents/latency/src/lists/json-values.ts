import { printParseErrorCode, visit } from 'jsonc-parser';
import { VisorError } from 'taskvisor';
import { tooLarge } from './limits.js';
import type { Note } from './notes.js';
import type { Entry, TableRow } from './table.js';
import { isFullUrl, tidy } from './web-address.js';

const MAX_DEPTH = 100;
const MAX_VALUES = 5_000_000;
const SAMPLE_LINES = 50;

export interface JsonValue extends Entry {
  /** The keys that lead to it, joined by dots. */
  path: string;
  /** The part of the path that is within a record: an object in an array, or one of several texts. */
  field: string | undefined;
  /** It is an item of an array. */
  listed: boolean;
  /** Tells apart the objects and arrays that hold values. */
  holder: number;
}

export interface JsonContent {
  values: JsonValue[];
  /** The arrays within arrays, which may be the rows of a table. */
  rows: TableRow[];
  notes: Note[];
}

interface Frame extends Pick<JsonValue, 'path' | 'field' | 'listed' | 'holder'> {
  key: string;
  row?: TableRow;
}

/** The values of one JSON text or of several in a row. In JSON Lines, a damaged line costs only itself. */
export function readJsonValues(name: string, text: string): JsonContent {
  const content: JsonContent = { values: [], rows: [], notes: [] };
  const lines = text
    .slice(0, 1_000_000)
    .split('\n', SAMPLE_LINES)
    .filter((line) => line.trim() !== '');
  const wholeLines = lines.filter((line) => /^[[{"]/.test(line) && isJson(line)).length;
  const isLines = lines.length > 1 && wholeLines * 2 >= lines.length && !/^\s*[[{]\s*$/.test(lines[0] ?? '');
  let holders = 0;
  for (let at = 0, line = 1; at < text.length; ) {
    const lineEnd = isLines ? text.indexOf('\n', at) : -1;
    const end = lineEnd < 0 ? text.length : lineEnd;
    const before = { values: content.values.length, rows: content.rows.length };
    const read = readText(name, text.slice(at, end), line, content, () => holders++);
    if (read.problem !== undefined) {
      if (!isLines) {
        const message = `${name} is not valid JSON at line ${read.line} (${read.problem}). Mend it, or save or fetch it again.`;
        throw new VisorError('LIST_UNREADABLE', message);
      }
      [content.values.length, content.rows.length] = [before.values, before.rows];
      content.notes.push({ line, what: 'skipped, it is not valid JSON', remedy: 'Mend the line.' });
    }
    if (read.next === undefined) [at, line] = [end + 1, line + 1];
    else [at, line] = [at + read.next, read.line];
    // Each of several texts is a record, which the first one did not know.
    if (read.next !== undefined || isLines || before.values > 0) {
      for (const value of content.values.slice(before.values)) value.field = value.path;
    }
  }
  return content;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Where reading stopped: at the end, at the next text, or at a problem. */
interface Stop {
  line: number;
  next?: number;
  problem?: string;
}

function readText(
  name: string,
  text: string,
  firstLine: number,
  { values, rows }: JsonContent,
  count: () => number,
): Stop {
  const frames: Frame[] = [];
  let stop: Stop = { line: firstLine };
  const placeOfNext = (): Pick<JsonValue, 'path' | 'field'> => {
    const { path = '', field, key = '' } = frames.at(-1) ?? {};
    const join = (start: string): string => (start && key ? `${start}.${key}` : start || key);
    return { path: join(path), field: field === undefined ? undefined : join(field) };
  };
  const add = (value: JsonValue): void => {
    if (values.push(value) > MAX_VALUES) throw tooLarge(name, '5 million values');
  };
  const begin = (listed: boolean, line: number): void => {
    const { path, field } = placeOfNext();
    const inArray = frames.at(-1)?.listed;
    const frame: Frame = {
      path,
      field: field ?? (inArray && !listed ? '' : undefined),
      listed,
      holder: count(),
      key: '',
    };
    if (listed && inArray) frame.row = { line: firstLine + line, cells: [] };
    if (frames.push(frame) > MAX_DEPTH) throw tooLarge(name, `${MAX_DEPTH} levels of nesting`);
  };
  const halt = new Error('The parser would go on after an error.');
  try {
    visit(
      text,
      {
        onObjectBegin: (_offset, _length, line) => begin(false, line),
        onArrayBegin: (_offset, _length, line) => begin(true, line),
        onObjectEnd: () => void frames.pop(),
        onArrayEnd() {
          const row = frames.pop()?.row;
          if (row?.cells.some(Boolean)) rows.push(row);
        },
        onObjectProperty(key, _offset, _length, line) {
          const frame = frames.at(-1) as Frame;
          const isUrl = isFullUrl(key);
          frame.key = isUrl ? '(keys)' : key.slice(0, 100);
          if (!isUrl) return;
          add({ line: firstLine + line, text: key, ...placeOfNext(), listed: true, holder: frame.holder });
          frame.key = '*';
        },
        onLiteralValue(value: unknown, _offset, _length, line) {
          const { listed = true, holder = -1, row } = frames.at(-1) ?? {};
          const text = tidy(String(value ?? ''));
          row?.cells.push(text);
          add({ line: firstLine + line, text, ...placeOfNext(), listed, holder });
        },
        onError(code, offset, _length, line) {
          const problem = printParseErrorCode(code);
          if (problem === 'EndOfFileExpected' && offset > 0) stop = { line: firstLine + line, next: offset };
          else {
            stop = { line: firstLine + line, problem: problem.replace(/\B[A-Z]/g, ' $&').toLowerCase() };
            throw halt;
          }
        },
      },
      { allowTrailingComma: true, allowEmptyContent: true },
    );
  } catch (error) {
    if (error !== halt) throw error;
  }
  return stop;
}
