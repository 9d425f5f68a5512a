import { VisorError } from 'taskvisor';
import { COLUMNS, type Row } from '../row.js';
import { readEnds } from './disk.js';
import { type Change, checkColumns, inParts } from './format.js';
import { escapeUnits, TextFile } from './text-file.js';

const LINE_START = `{"${COLUMNS[0]}":"`;
const KEYS: string[] = [...COLUMNS];

export async function addToJsonl(path: string, rows: Row[]): Promise<Change> {
  const file = new TextFile(await readEnds(path));
  if (file.isBlank) {
    return { kind: 'replace', parts: inParts(rows, (row) => Buffer.from(`${JSON.stringify(row, KEYS)}\n`)) };
  }
  const { head, tail, rest } = file;
  const isTorn = rest !== '' && LINE_START.startsWith(rest.slice(0, LINE_START.length)) && parse(rest) === undefined;
  checkLine(/\S[^\r\n]*/.exec(head)?.[0] ?? '', 'first');
  checkLine((isTorn ? tail : tail + rest).split(/[\r\n]/).findLast((line) => line.trim() !== '') ?? '', 'last');
  const lines = inParts(rows, (row) => {
    const json = JSON.stringify(row, KEYS);
    return file.encode((file.encoding === 'legacy' ? escapeUnits(json) : json) + file.lineEnd);
  });
  return file.append(lines, isTorn);
}

function checkLine(line: string, which: string): void {
  const value = parse(line);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    const message = `Its ${which} line is not a JSON object. Keep one row to a line, or name another file.`;
    throw new VisorError('RESULT_FILE_COLUMNS', message);
  }
  // The order of an object's keys means nothing.
  const others = Object.keys(value).filter((key) => !KEYS.includes(key));
  const lacking = KEYS.find((key) => !(key in value));
  if (lacking !== undefined) {
    const message = `It has other columns: its ${which} line lacks "${lacking}". Name another file.`;
    throw new VisorError('RESULT_FILE_COLUMNS', message);
  }
  checkColumns([...KEYS, ...others], KEYS);
}

function parse(line: string): unknown {
  try {
    return JSON.parse(line.trim());
  } catch {
    return undefined;
  }
}
