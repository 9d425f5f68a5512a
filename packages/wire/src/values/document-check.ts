import { LIMITS } from '../limits.js';
import { check } from './format.js';

// Below the deepest container lie a boxed value, a bigint and its text.
const MAX_DEPTH = LIMITS.nesting + 3;
const outerCounts = new Float64Array(MAX_DEPTH);

/**
 * Checks that a MessagePack document holds all that it claims, and only types that we write. The library allocates
 * an array as soon as it reads its length, so five bytes could cost it hundreds of megabytes.
 * Returns whether the document has tags.
 */
export function checkDocument(bytes: Buffer, start: number): boolean {
  let hasTags = false;
  let at = start;
  let depth = 0;
  let left = 1;
  for (;;) {
    while (left === 0 && depth > 0) left = outerCounts[--depth] as number;
    if (left === 0) break;
    left--;
    check(at < bytes.length, 'it is cut short');
    const type = bytes[at++] as number;
    let children = 0;
    if (type < 0x80 || type >= 0xe0 || type === 0xc0 || type === 0xc2 || type === 0xc3) continue;
    if (type < 0x90) children = (type - 0x80) * 2;
    else if (type < 0xa0) children = type - 0x90;
    else if (type < 0xc0) at += type - 0xa0;
    else if (type === 0xcb) at += 8;
    else if (type >= 0xcc && type <= 0xd3) at += 1 << (type & 3);
    else if (type === 0xd9) at += 1 + bytes.readUInt8(at);
    else if (type >= 0xdc) {
      const width = type & 1 ? 4 : 2;
      children = bytes.readUIntBE(at, width) * (type >= 0xde ? 2 : 1);
      at += width;
    } else {
      check(type === 0xc7 && bytes[at] === 0, 'it holds an unknown type');
      hasTags = true;
      at += 2;
    }
    if (children > 0) {
      check(depth < MAX_DEPTH, 'it is nested too deeply');
      outerCounts[depth++] = left;
      left = children;
    }
  }
  check(at === bytes.length, 'its length is wrong');
  return hasTags;
}
