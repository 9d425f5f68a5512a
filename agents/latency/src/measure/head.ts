import { systemFailure } from './failure.js';

/** The status and headers of an answer. */
export interface Head {
  status: number;
  /** HTTP/1.0 has no chunks, whatever its headers say. */
  isHttp10: boolean;
  /** The values of each lower-case name, as Latin-1. */
  headers: Map<string, string[]>;
}

export interface FinalHead {
  head: Head;
  firstByteAtMs: number;
  /** The bytes that came after it. */
  rest: Buffer;
}

// Both as in Chromium.
const MOST_HEAD_BYTES = 256 * 1024;
const MOST_STRAY_BYTES = 4;

const START = new RegExp(`^[\\r\\n]*.{0,${MOST_STRAY_BYTES}}?(?=http)`, 'is');

/**
 * Finds the head of the final answer in the bytes that a server sends. It bears with what browsers bear with, which
 * Node's parser does not, even at its most lenient. Nothing can be smuggled on a connection that serves one request.
 * What it refuses has the code that Node's parser gives, so that a history has one name for one fault.
 */
export class HeadReader {
  #text = '';
  #firstByteAtMs = 0;

  /** Undefined until the head is whole. A 1xx answer, such as early hints, is passed over. */
  push(bytes: Buffer, atMs: number): FinalHead | undefined {
    if (this.#text === '') this.#firstByteAtMs = atMs;
    this.#text += bytes.toString('latin1');
    for (;;) {
      const start = this.#start();
      const blank = start === undefined ? null : /\n\r?\n/.exec(this.#text.slice(start));
      const end = blank ? (start ?? 0) + blank.index + blank[0].length : this.#text.length;
      if (end > MOST_HEAD_BYTES) throw systemFailure('HPE_HEADER_OVERFLOW');
      if (!blank) return undefined;
      const head = parseHead(this.#text.slice(start, end));
      this.#text = this.#text.slice(end);
      if (!isInterim(head)) {
        return { head, firstByteAtMs: this.#firstByteAtMs, rest: Buffer.from(this.#text, 'latin1') };
      }
      if (this.#text.trim() === '') this.#text = '';
      this.#firstByteAtMs = atMs;
    }
  }

  /** The head of a server that closed after a whole line, and left out the blank one. */
  end(): FinalHead | undefined {
    return this.#text.endsWith('\n') ? this.push(Buffer.from('\n'), this.#firstByteAtMs) : undefined;
  }

  #start(): number | undefined {
    const start = START.exec(this.#text)?.[0].length;
    if (start === undefined && this.#text.replace(/^[\r\n]+/, '').length >= MOST_STRAY_BYTES + 'http'.length) {
      throw systemFailure('HPE_INVALID_CONSTANT');
    }
    return start;
  }
}

/** The items of a header that holds a list, in lower case, from all its lines. */
export function listOf({ headers }: Head, name: string): string[] {
  const items = (headers.get(name) ?? []).flatMap((value) => value.toLowerCase().split(','));
  return items.map(trim).filter((item) => item !== '');
}

function parseHead(text: string): Head {
  if (text.includes('\0')) throw systemFailure('HPE_INVALID_HEADER_TOKEN');
  const [statusLine = '', ...lines] = text.split(/[\r\n]+/);
  const status = /^\S+[ \t]+(\d+)/.exec(statusLine)?.[1] ?? '200';
  if (!/^[1-9]\d\d$/.test(status)) throw systemFailure('HPE_INVALID_STATUS');

  const headers: Head['headers'] = new Map();
  let last: string[] | undefined;
  for (const line of lines) {
    const colon = line.indexOf(':');
    if (/^[ \t]/.test(line)) {
      last?.push(`${last.pop()} ${trim(line)}`);
    } else if (colon > 0) {
      const name = trim(line.slice(0, colon)).toLowerCase();
      last = headers.get(name) ?? [];
      last.push(line.slice(colon + 1));
      headers.set(name, last);
    } else {
      last = undefined;
    }
  }
  for (const [name, values] of headers) headers.set(name, values.map(trim));
  return { status: Number(status), isHttp10: !/^http\/(1\.[1-9]|[2-9])/i.test(statusLine), headers };
}

function isInterim({ status }: Head): boolean {
  return status < 200 && status !== 101;
}

// The method `trim` would also take 0xA0, which can be the last byte of a character in UTF-8.
function trim(text: string): string {
  return /[^ \t](?:.*[^ \t])?/s.exec(text)?.[0] ?? '';
}
