import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { addRows, checkResultFile } from '../../src/results/result-file.js';

import { row } from './rows.js';

/** A path in a folder of its own, which lasts as long as the test. */
export function scratch(name: string, content?: string | Uint8Array): string {
  const folder = mkdtempSync(join(tmpdir(), 'visor-results-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  if (content !== undefined) writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export function stored(extension: string): Buffer {
  return readFileSync(new URL(`stored/version-1.${extension}`, import.meta.url));
}

/** Both the check and the write refuse the file, and it keeps every byte. */
export async function expectRefusal(path: string, code: string, words: string): Promise<void> {
  const before = readFileSync(path);
  const error = { code, message: expect.stringContaining(words) };
  await expect(checkResultFile(path)).rejects.toMatchObject(error);
  await expect(addRows(path, [row()])).rejects.toMatchObject(error);
  expect(readFileSync(path).equals(before)).toBe(true);
}
