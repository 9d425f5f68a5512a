import { isUtf8 } from 'node:buffer';
import { VisorError } from 'taskvisor';

export interface ListText {
  /** With CR and CRLF as `\n`. */
  text: string;
  /** Nothing in the file names its encoding, and Windows-1252 was assumed. */
  guessed: boolean;
}

/** Decodes a list. What cannot be decoded becomes U+FFFD, which spoils only the URLs that hold it. */
export function decodeList(name: string, bytes: Buffer): ListText {
  const { text, guessed } = decode(bytes);
  if (text.startsWith('%PDF') || text.startsWith('{\\rtf') || isBinary(text)) {
    throw new VisorError('LIST_UNREADABLE', `${name} is not plain text. Save it as text, CSV or XLSX.`);
  }
  // DOS programs end a file with Ctrl-Z.
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return { text: body.replace(/^\ufeff+/, '').replace(/\r\r\n|\r\n?/g, '\n'), guessed };
}

// A stray control character is common in exports. A file full of them is not text.
function isBinary(text: string): boolean {
  const head = text.slice(0, 1000).replace(/\0+$/, '');
  const controls = head.match(/[^\P{Cc}\t\r\n\x80-\x9f]/gu)?.length ?? 0;
  return controls > Math.max(4, head.length / 20);
}

function decode(bytes: Buffer): ListText {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') return { text: decodeUtf32(bytes), guessed: false };
  const encoding = utf16Of(bytes) ?? (isUtf8(bytes) ? 'utf-8' : declaredIn(bytes));
  return encoding ? { text: decodeAs(encoding, bytes), guessed: false } : decodeUnmarked(bytes);
}

function utf16Of(bytes: Buffer): string | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe') return 'utf-16le';
  if (mark === 'feff') return 'utf-16be';
  // URLs are mostly ASCII, which in UTF-16 has a zero for every other byte.
  const head = bytes.subarray(0, 4096);
  const zerosAt = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const lean = zerosAt(1) - zerosAt(0);
  if (Math.abs(lean) <= head.length / 8) return undefined;
  return lean > 0 ? 'utf-16le' : 'utf-16be';
}

function declaredIn(bytes: Buffer): string | undefined {
  const label = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  if (label === undefined || /^utf/i.test(label)) return undefined;
  try {
    return new TextDecoder(label).encoding;
  } catch {
    return undefined;
  }
}

// Line by line, since lists are often joined from files of different origin.
function decodeUnmarked(bytes: Buffer): ListText {
  const raw = bytes.toString('latin1');
  const foreign = (line: string): boolean => !isUtf8(Buffer.from(line, 'latin1'));
  const lines = /[^\r\n]+/g;
  // Western text has an accent here and there. Other scripts have whole words of high bytes.
  let western = true;
  for (const [line] of raw.matchAll(lines)) {
    if (/[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]/.test(line) && foreign(line)) western = false;
  }
  const text = raw.replace(lines, (line) => {
    if (!/[\x80-\xff]/.test(line)) return line;
    if (!foreign(line)) return Buffer.from(line, 'latin1').toString();
    return western ? decodeAs('windows-1252', Buffer.from(line, 'latin1')) : line.replace(/[\x80-\xff]/g, '\ufffd');
  });
  return { text, guessed: western };
}

function decodeAs(encoding: string, bytes: Buffer): string {
  if (encoding === 'utf-8') return bytes.toString();
  const decoder = new TextDecoder(encoding);
  // Some releases of Node take Windows-1252 for Latin-1, unless they are streaming.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function decodeUtf32(bytes: Buffer): string {
  const utf16 = Buffer.alloc(bytes.length);
  let size = 0;
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const point = bytes[0] === 0 ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
    size += utf16.write(String.fromCodePoint(point > 0x10ffff ? 0xfffd : point), size, 'utf16le');
  }
  return utf16.toString('utf16le', 0, size);
}
