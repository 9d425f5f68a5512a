import type { Readable } from 'node:stream';
import { constants, createBrotliDecompress, createInflateRaw } from 'node:zlib';

const MOST_CODINGS = 4;
// A body that `maxBytes` cut short gives what it has.
const ZLIB = { finishFlush: constants.Z_SYNC_FLUSH };
const BROTLI = { finishFlush: constants.BROTLI_OPERATION_FLUSH };
const GZIP_FLAGS = { checksum: 2, extra: 4, name: 8, comment: 16 };

/**
 * The body with its `Content-Encoding` undone, up to `maxBytes` or to where it is damaged.
 * As in browsers, a coding that is not known, such as a charset in the wrong header, is taken for none.
 */
export async function decompress(
  body: Buffer,
  codings: string[],
  maxBytes: number,
  signal: AbortSignal,
): Promise<Buffer> {
  let bytes = body;
  for (const coding of codings.slice(-MOST_CODINGS).reverse()) {
    const stream = streamOf(bytes, coding);
    if (stream) bytes = await collect(stream, maxBytes, signal);
  }
  return bytes;
}

function streamOf(bytes: Buffer, coding: string): Readable | undefined {
  if (coding === 'br') return createBrotliDecompress(BROTLI).end(bytes);
  // Browsers mind neither a wrong checksum nor stray bytes after it, and Node's gunzip minds both.
  if (coding === 'gzip' || coding === 'x-gzip') return createInflateRaw(ZLIB).end(afterGzipHeader(bytes));
  if (coding !== 'deflate') return undefined;
  // Some servers leave out the two bytes that zlib puts first.
  const hasHeader = bytes.length >= 2 && (bytes.readUInt8(0) & 0x0f) === 8 && bytes.readUInt16BE(0) % 31 === 0;
  return createInflateRaw(ZLIB).end(bytes.subarray(hasHeader ? 2 : 0));
}

// RFC 1952.
function afterGzipHeader(bytes: Buffer): Buffer {
  if (bytes.length < 12 || bytes.readUInt16BE(0) !== 0x1f8b) return Buffer.alloc(0);
  const flags = bytes.readUInt8(3);
  let at = flags & GZIP_FLAGS.extra ? 12 + bytes.readUInt16LE(10) : 10;
  for (const text of [GZIP_FLAGS.name, GZIP_FLAGS.comment]) {
    if (flags & text) at = bytes.indexOf(0, at) + 1 || bytes.length;
  }
  return bytes.subarray(flags & GZIP_FLAGS.checksum ? at + 2 : at);
}

async function collect(stream: Readable, maxBytes: number, signal: AbortSignal): Promise<Buffer> {
  const parts: Buffer[] = [];
  let length = 0;
  stream.on('data', (part: Buffer) => {
    parts.push(part);
    length += part.length;
    if (length >= maxBytes || signal.aborted) stream.destroy();
  });
  await new Promise((resolve) => stream.on('error', resolve).on('close', resolve));
  return Buffer.concat(parts, Math.min(length, maxBytes));
}
