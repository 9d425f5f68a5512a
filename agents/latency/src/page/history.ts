import { createHash } from 'node:crypto';
import { VisorError } from 'taskvisor';
import type { Day } from './days.js';

const VERSION = 2;
const ID = 'id="visor-latency-data"';
const REST_OF_TAG = /^id="visor-latency-data"\s+type="application\/json"\s+data-version="(\d+)"\s*>/;
const REMEDY = 'It was left as it is. Move it away, or give --out another name.';
const PACKED = '"packed":"';
// Each run holds the whole file in memory, and a browser must open it.
const MAX_HISTORY_BYTES = 500_000_000;

/** The days that a page carries, oldest first. Those of version 1 have no `cells`. An empty file has none. */
export function readHistory(page: Buffer): (Omit<Day, 'cells'> | Day)[] {
  // The last, since a browser that saves the page leaves quotes in a URL's text as they are.
  const at = page.lastIndexOf(ID);
  if (at === -1 && page.length < 1000 && page.toString().trim() === '') return [];
  const tag = at === -1 ? null : REST_OF_TAG.exec(page.toString('latin1', at, at + 1000));
  if (!tag) throw new VisorError('NOT_A_REPORT', `The page is not a report of "visor latency". ${REMEDY}`);
  if (Number(tag[1]) > VERSION) {
    throw new VisorError(
      'REPORT_TOO_NEW',
      `The report has format version ${tag[1]}, and this Taskvisor knows only up to ${VERSION}. Upgrade Taskvisor, or give --out another name.`,
    );
  }
  const start = at + tag[0].length;
  try {
    const { sha256, days } = parse(page.subarray(start, page.indexOf('</script', start)));
    if (sha256 !== checksumOf(days)) throw new Error('The checksum differs.');
    return days;
  } catch (cause) {
    throw new VisorError('REPORT_DAMAGED', `The samples in the report were cut short or edited. ${REMEDY}`, { cause });
  }
}

/** Leaves each day's samples in `json` until they are asked for. As strings they would double a run's memory. */
function parse(json: Buffer): { sha256: string; days: Day[] } {
  let outline = '';
  let done = 0;
  for (let at = json.indexOf(PACKED); at !== -1; at = json.indexOf(PACKED, done)) {
    const end = json.indexOf('"', at + PACKED.length);
    if (end === -1) break;
    outline += `${json.toString('utf8', done, at)}"packed":[${at + PACKED.length},${end}]`;
    done = end + 1;
  }
  const parsed = JSON.parse(outline + json.toString('utf8', done));
  for (const day of parsed.days) {
    // A formatter may have put a space after the colon, and the samples are then a string already.
    const place = day.packed;
    if (Array.isArray(place)) Object.defineProperty(day, 'packed', { get: () => json.toString('latin1', ...place) });
  }
  return parsed;
}

export function checkSize(days: Day[]): void {
  if (days.reduce((sum, { packed, cells }) => sum + packed.length + cells.length, 0) <= MAX_HISTORY_BYTES) return;
  throw new VisorError(
    'RESULT_FILE_FULL',
    `A report holds at most ${MAX_HISTORY_BYTES / 1e6} MB of samples. ${REMEDY}`,
  );
}

/** The element that `readHistory` looks for, a day at a time. Browsers neither show nor run it. */
export function* historyElement(days: Day[]): Iterable<string> {
  yield `<script ${ID} type="application/json" data-version="${VERSION}">{"sha256":"${checksumOf(days)}","days":`;
  for (const part of jsonOf(days)) yield part.replaceAll('<', '\\u003c');
  yield '}</script>';
}

function checksumOf(days: object[]): string {
  const hash = createHash('sha256');
  for (const part of jsonOf(days)) hash.update(part);
  return hash.digest('hex');
}

function* jsonOf(days: object[]): Iterable<string> {
  yield '[';
  for (const [at, day] of days.entries()) yield `${at > 0 ? ',' : ''}${JSON.stringify(day)}`;
  yield ']';
}
