import { setImmediate } from 'node:timers/promises';
import { TextDecoder } from 'node:util';
import { decompress } from './decompression.js';
import { type Head, listOf } from './head.js';

/** The most of a body that is held to be searched, as it was sent and again when it is decompressed. */
export const MOST_SEARCHED_BYTES = 64 * 2 ** 20;

// Small enough that samples beside this one wait well under a millisecond.
const SLICE_BYTES = 64 * 1024;
// As far as browsers look for a <meta> that names the charset.
const PRESCAN_BYTES = 1024;
const BYTE_ORDER_MARKS = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };

/** Whether the body, decompressed and read in its charset, has every one of the texts. */
export async function hasTexts(head: Head, sent: Buffer, texts: string[], signal: AbortSignal): Promise<boolean> {
  const body = await decompress(sent, listOf(head, 'content-encoding'), MOST_SEARCHED_BYTES, signal);
  const overlap = Math.max(...texts.map((text) => text.length));
  for (const charset of charsetsOf(head, body)) {
    const decoder = new TextDecoder(charset);
    let missing = texts;
    let window = '';
    for (let at = 0; at < body.length && !signal.aborted; at += SLICE_BYTES) {
      window = window.slice(-overlap) + decoder.decode(body.subarray(at, at + SLICE_BYTES), { stream: true });
      missing = missing.filter((text) => !window.includes(text));
      if (missing.length === 0) return true;
      await setImmediate();
    }
  }
  return false;
}

/** The charset that the answer names, in the order of browsers. If it names none, the two likeliest. */
function charsetsOf({ headers }: Head, body: Buffer): string[] {
  const start = body.toString('latin1', 0, PRESCAN_BYTES).replace(/<!--.*?-->/gs, '');
  const inBody = /<(?:meta\s[^>]*?charset|\?xml\s[^>]*?encoding)\s*=\s*["']?([\w.:-]+)/i.exec(start)?.[1];
  const named = [
    Object.entries(BYTE_ORDER_MARKS).find(([mark]) => body.toString('hex', 0, 3).startsWith(mark))?.[1],
    /charset\s*=\s*["']?([\w.:-]+)/i.exec(headers.get('content-type')?.at(-1) ?? '')?.[1],
    // A tag that could be read as ASCII is not in UTF-16.
    inBody?.replace(/^utf-16.*/i, 'utf-8'),
  ].find(isCharset);
  return named === undefined ? ['utf-8', 'windows-1252'] : [named];
}

function isCharset(label: string | undefined): boolean {
  try {
    return label !== undefined && new TextDecoder(label).encoding !== '';
  } catch {
    return false;
  }
}
