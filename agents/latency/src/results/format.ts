import type { FileHandle } from 'node:fs/promises';
import { VisorError } from 'taskvisor';
import type { Row } from '../row.js';

/** What adding rows does to a file. */
export type Change =
  | { kind: 'replace'; parts: Iterable<Uint8Array> }
  /** For a file too large to hold: `write` fills an empty file that takes its place, and resolves with any news. */
  | { kind: 'rewrite'; write(draft: FileHandle): Promise<string[]> }
  /** `keepBytes` is less than the file's size when its last line is torn. */
  | { kind: 'append'; keepBytes: number; parts: Iterable<Uint8Array> };

/**
 * Reads a file, which may be missing or empty, and refuses it or says how to add the rows. It writes nothing.
 * With no rows, it only checks.
 */
export type Format = (path: string, rows: Row[]) => Promise<Change>;

// Many rows are more than one string can hold.
const ROWS_PER_PART = 2000;

export function* inParts<T>(items: readonly T[], encode: (item: T, index: number) => Uint8Array): Iterable<Uint8Array> {
  for (let at = 0; at < items.length; at += ROWS_PER_PART) {
    yield Buffer.concat(items.slice(at, at + ROWS_PER_PART).map((item, index) => encode(item, at + index)));
  }
}

/** Refuses a table whose column names are not the wanted ones. Case, padding and empty names at the end are let be. */
export function checkColumns(found: readonly string[], wanted: readonly string[], where = 'It'): void {
  const names = Array.from(found, (name) => (name ?? '').trim());
  while (names.at(-1) === '') names.pop();
  const at = wanted.findIndex((name, index) => name.toLowerCase() !== names[index]?.toLowerCase());
  if (at === -1 && names.length === wanted.length) return;
  const show = (name: string | undefined): string => (name ? JSON.stringify(name.slice(0, 40)) : 'missing');
  const difference =
    at === -1
      ? `${show(names.slice(wanted.length).find(Boolean))} was added, by hand or by a newer Taskvisor`
      : `column ${at + 1} should be "${wanted[at]}", and is ${show(names[at])}`;
  throw new VisorError(
    'RESULT_FILE_COLUMNS',
    `${where} has other columns: ${difference}. Put them back, or name another file.`,
  );
}
