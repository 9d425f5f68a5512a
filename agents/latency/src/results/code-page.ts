import { escapeUnits } from './text-file.js';

const CODE_PAGES = [
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874].map((number) => `windows-${number}`),
  ...['macintosh', 'shift_jis', 'gbk', 'big5', 'euc-kr'],
  // One stray byte makes a UTF-8 file look like the others.
  'utf-8',
];

/**
 * Spells text for a file in an unnamed code page, a byte to a character. A value that the file already has, in any
 * code page, is spelled as it is there. Other text gets Western letters, and escapes for the rest, so none is lost.
 */
export function legacySpeller(sample: string, separator: string): (text: string) => string {
  const values = new Set(sample.split(/["\r\n]/).flatMap((part) => part.split(separator)));
  const foreign = [...values].filter((value) => /[\u0080-\u00ff]/.test(value));
  const known = new Map<string, string>();
  for (const codePage of CODE_PAGES) {
    const decoder = new TextDecoder(codePage);
    // As a stream, since some versions of Node otherwise take Windows-1252 for Latin-1.
    const decode = (value: string): string =>
      decoder.decode(Buffer.from(value, 'latin1'), { stream: true }) + decoder.decode();
    for (const value of foreign) known.set(decode(value), value);
  }
  return (text) => known.get(text) ?? escapeUnits(text, /[\u0080-\u009f\u0100-\uffff]/g);
}
