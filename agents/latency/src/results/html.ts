import { addToPage } from '../page/page.js';
import type { Row } from '../row.js';
import { readWhole } from './disk.js';
import type { Change } from './format.js';

export async function addToHtml(path: string, rows: Row[]): Promise<Change> {
  const existing = (await readWhole(path))?.toString();
  return { kind: 'replace', parts: [Buffer.from(addToPage(existing, rows))] };
}
