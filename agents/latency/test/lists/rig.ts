import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { zipSync } from 'fflate';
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

/** What `read` gives: these URLs, and a warning for each pattern. */
export function reading(urls: string[], ...warnings: RegExp[]) {
  return { urls, warnings: warnings.map((pattern) => expect.stringMatching(pattern)) };
}

export function withSheet(sheet: Buffer) {
  return Buffer.from(
    zipSync({
      'xl/workbook.xml': Buffer.from('<workbook><sheet name="S" r:id="1"/></workbook>'),
      'xl/_rels/workbook.xml.rels': Buffer.from('<R><Relationship Id="1" Target="/xl/worksheets/s.xml"/></R>'),
      'xl/worksheets/s.xml': sheet,
    }),
  );
}

export function odsXml(tables: string, root = 'document-content') {
  const hidden = '<style:style style:name="off"><style:table-properties table:display="false"/></style:style>';
  const body = `<office:body><office:spreadsheet>${tables}</office:spreadsheet></office:body>`;
  return `<?xml version="1.0"?><office:${root}>${hidden}${body}</office:${root}>`;
}

export function ods(tables: string) {
  return Buffer.from(zipSync({ 'content.xml': Buffer.from(odsXml(tables)) }));
}

export const odsTable = (rows: string[], attributes = '') =>
  `<table:table ${attributes}>${rows.join('')}</table:table>`;
export const odsRow = (cells: string, attributes = '') => `<table:table-row ${attributes}>${cells}</table:table-row>`;
export const odsCell = (text: string, attributes = '') =>
  `<table:table-cell ${attributes}><text:p>${text}</text:p></table:table-cell>`;
