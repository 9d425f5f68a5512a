import { systemFailure } from './failure.js';
import { type Head, listOf } from './head.js';

/** Finds a body, and its end, in the bytes that follow a head. */
export interface BodyReader {
  /** Hands on the parts of the body that are in these bytes. Says whether the body is whole. */
  push(bytes: Buffer, onPart: (part: Buffer) => void): boolean;
  endsAtClose: boolean;
}

const STATUSES_WITHOUT_BODY = new Set([101, 204, 205, 304]);
const MOST_LINE_BYTES = 16 * 1024;

/** Chunks overrule a length, and a length that is no number counts as none, as in browsers. */
export function bodyReader(head: Head, method: string): BodyReader {
  if (method === 'HEAD' || STATUSES_WITHOUT_BODY.has(head.status)) return ofLength(0);
  if (!head.isHttp10 && listOf(head, 'transfer-encoding').includes('chunked')) return new ChunkReader();
  const [length = '', ...others] = new Set(listOf(head, 'content-length'));
  if (others.length > 0) throw systemFailure('HPE_UNEXPECTED_CONTENT_LENGTH');
  return ofLength(/^\d+$/.test(length) && Number.isSafeInteger(Number(length)) ? Number(length) : Infinity);
}

function ofLength(length: number): BodyReader {
  let leftBytes = length;
  return {
    endsAtClose: length === Infinity,
    push(bytes, onPart) {
      const part = bytes.subarray(0, leftBytes);
      leftBytes -= part.length;
      onPart(part);
      return leftBytes === 0;
    },
  };
}

class ChunkReader implements BodyReader {
  readonly endsAtClose = false;
  /** The line that comes when the chunk's data is over. */
  #next: 'size' | 'blank' | 'trailer' = 'size';
  #leftBytes = 0;
  #line = '';

  push(bytes: Buffer, onPart: (part: Buffer) => void): boolean {
    for (let at = 0; at < bytes.length; ) {
      if (this.#leftBytes > 0) {
        const part = bytes.subarray(at, at + this.#leftBytes);
        this.#leftBytes -= part.length;
        at += part.length;
        onPart(part);
        continue;
      }
      const lineFeed = bytes.indexOf(0x0a, at);
      this.#line += bytes.toString('latin1', at, lineFeed === -1 ? bytes.length : lineFeed);
      if (this.#line.length > MOST_LINE_BYTES) throw systemFailure('HPE_INVALID_CHUNK_SIZE');
      if (lineFeed === -1) break;
      at = lineFeed + 1;
      if (this.#endLine()) return true;
    }
    return false;
  }

  #endLine(): boolean {
    const line = this.#line.replace(/\r$/, '');
    this.#line = '';
    if (this.#next === 'trailer') return line === '';
    if (this.#next === 'blank') {
      if (line !== '') throw systemFailure('HPE_INVALID_CHUNK_SIZE');
      this.#next = 'size';
      return false;
    }
    this.#leftBytes = Number.parseInt(/^([\da-f]+)[ \t]*(?:;|$)/i.exec(line)?.[1] ?? '', 16);
    if (!Number.isSafeInteger(this.#leftBytes)) throw systemFailure('HPE_INVALID_CHUNK_SIZE');
    this.#next = this.#leftBytes === 0 ? 'trailer' : 'blank';
    return false;
  }
}
