import { rowsOf } from '../../src/page/days.js';
import { readHistory } from '../../src/page/history.js';
import { addToPage } from '../../src/page/page.js';

/** The page after each run is added to it in turn. */
export function grown(page, ...runs) {
  return runs.reduce((before, rows) => Buffer.concat([...addToPage(Buffer.from(before), rows)]).toString(), page);
}

export const samplesIn = (page) => readHistory(Buffer.from(page)).flatMap(rowsOf);
