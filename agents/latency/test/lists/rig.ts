import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { readUrls } from '../../src/lists/url-sources.js';

export const folder = mkdtempSync(join(tmpdir(), 'visor-lists-'));
afterAll(() => rmSync(folder, { recursive: true }));

export function save(name: string, content: string | Uint8Array): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export async function read(sources: string[], column?: string) {
  const warnings: string[] = [];
  const warn = (message: string) => warnings.push(message.replaceAll(join(folder, '/'), ''));
  return { urls: await readUrls(sources, { column, warn }), warnings };
}

export function readAs(name: string, content: string | Uint8Array, column?: string) {
  return read([save(name, content)], column);
}

export function refusal(code: string, words: RegExp) {
  return { code, message: expect.stringMatching(words) };
}
