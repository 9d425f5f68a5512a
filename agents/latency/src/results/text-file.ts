import { isUtf8 } from 'node:buffer';
import type { Ends } from './disk.js';
import type { Change } from './format.js';

/** `legacy` is any code page that agrees with ASCII. Its text is held a byte to a character, as Latin-1. */
export type Encoding = 'utf8' | 'utf16le' | 'utf16be' | 'legacy';

/** A file of lines, as far as its two ends show it. */
export class TextFile {
  readonly encoding: Encoding;
  readonly head: string;
  /** Up to the last line end. In a long file, it may begin inside a line. */
  readonly tail: string;
  /** What follows the last line end: a whole line, a torn one, or nothing. */
  readonly rest: string;
  readonly lineEnd: string;
  readonly #restAtBytes: number;
  readonly #endAtBytes: number;

  constructor(ends: Ends) {
    this.encoding = encodingOf(ends);
    const step = this.encoding.startsWith('utf16') ? 2 : 1;
    const { tail } = ends;
    const unitAt = (at: number): number =>
      this.encoding === 'utf16be' ? tail.readUInt16BE(at) : tail.readUIntLE(at, step);
    let end = tail.length - (tail.length % step);
    // A power cut can leave zeros where the last write should be, and DOS programs end a file with Ctrl-Z.
    while (end > 0 && [0, 0x1a].includes(unitAt(end - step))) end -= step;
    let restAt = end;
    while (restAt > 0 && ![10, 13].includes(unitAt(restAt - step))) restAt -= step;
    this.head = this.#decode(ends.head);
    this.tail = this.#decode(tail.subarray(0, restAt));
    this.rest = this.#decode(tail.subarray(restAt, end));
    this.lineEnd = /\r\n|\n|\r/.exec(this.head)?.[0] ?? '\n';
    this.#restAtBytes = ends.sizeBytes - tail.length + restAt;
    this.#endAtBytes = ends.sizeBytes - tail.length + end;
  }

  get isBlank(): boolean {
    return [this.head, this.tail, this.rest].every((text) => text.trim() === '');
  }

  encode(text: string): Buffer {
    if (this.encoding === 'utf16be') return Buffer.from(text, 'utf16le').swap16();
    return Buffer.from(text, this.encoding === 'legacy' ? 'latin1' : this.encoding);
  }

  /** The change that puts `lines` on a line of their own, in place of the rest if that is torn. */
  append(lines: Iterable<Uint8Array>, isTorn: boolean): Change {
    if (isTorn) return { kind: 'append', keepBytes: this.#restAtBytes, parts: lines };
    const lacksFeed = this.lineEnd === '\r\n' && this.tail.endsWith('\r');
    const joint = this.encode(this.rest !== '' ? this.lineEnd : lacksFeed ? '\n' : '');
    function* parts(): Iterable<Uint8Array> {
      yield joint;
      yield* lines;
    }
    return { kind: 'append', keepBytes: this.#endAtBytes, parts: parts() };
  }

  #decode(bytes: Buffer): string {
    if (this.encoding === 'legacy') return bytes.toString('latin1');
    const even = bytes.subarray(0, bytes.length - (bytes.length % 2));
    const text =
      this.encoding === 'utf16be' ? Buffer.from(even).swap16().toString('utf16le') : bytes.toString(this.encoding);
    return text.replace(/^\uFEFF+/, '');
  }
}

function encodingOf({ head, tail }: Ends): Encoding {
  const [first, second] = head;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf16be';
  if (first === 0xef && second === 0xbb) return 'utf8';
  return isUtf8(wholeLines(head)) && isUtf8(wholeLines(tail)) ? 'utf8' : 'legacy';
}

// Either end may cut a character in two.
function wholeLines(bytes: Buffer): Buffer {
  const lineEnd = bytes.includes(10) ? 10 : 13;
  return bytes.subarray(bytes.indexOf(lineEnd) + 1, bytes.lastIndexOf(lineEnd) + 1);
}

/** Text in ASCII, in the way of JSON. */
export function escapeUnits(text: string, which = /[\u0080-\uffff]/g): string {
  return text.replace(which, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
