import { constants } from 'node:buffer';

/** A string, and how it is to be written. */
export interface Text {
  text: string;
  encoding: 'utf8' | 'utf16le';
  length: number;
}

/** Picks UTF-8, unless that would lose a lone surrogate or be more bytes than V8 turns back into a string. */
export function measureText(text: string): Text {
  if (isWellFormed(text)) {
    const length = Buffer.byteLength(text);
    if (length <= constants.MAX_STRING_LENGTH) return { text, encoding: 'utf8', length };
  }
  return { text, encoding: 'utf16le', length: text.length * 2 };
}

/** Whether MessagePack carries this string unchanged, and faster than a blob would. */
export function isInlineText(text: string): boolean {
  return text.length <= 64 && text.charCodeAt(0) !== 0xfeff && isWellFormed(text);
}

function isWellFormed(text: string): boolean {
  return (text as string & { isWellFormed(): boolean }).isWellFormed();
}
