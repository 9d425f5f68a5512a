import { readHistory } from '../page/history.js';
import { addToPage } from '../page/page.js';
import type { Row } from '../row.js';
import { readWhole } from './disk.js';
import type { Change } from './format.js';

export async function addToHtml(path: string, rows: Row[]): Promise<Change> {
  const existing = (await readWhole(path)) ?? Buffer.alloc(0);
  if (rows.length > 0) return { kind: 'replace', parts: addToPage(existing, rows) };
  readHistory(existing);
  return { kind: 'replace', parts: [existing] };
}
