import { domainToUnicode } from 'node:url';
import { groupBy } from '../summary.js';

// Of a long URL, a label keeps this much from just before the place where it differs from another.
const DIFFERENCE_CHARACTERS = 16;
const LEAD_CHARACTERS = 6;

/** A URL as people write it, with the letters of other scripts decoded. Escapes of anything else stay. */
export function readable(url: string): string {
  return url
    .replace(/(?<=^https?:\/\/)[^/:?#]*xn--[^/:?#]*/, (host) => domainToUnicode(host) || host)
    .replace(/%[CD][\dA-F]%[89AB][\dA-F]|%E[\dA-F](%[89AB][\dA-F]){2}|%F[0-4](%[89AB][\dA-F]){3}/gi, (escaped) => {
      const character = Buffer.from(escaped.replaceAll('%', ''), 'hex').toString();
      return /^(?!\p{Default_Ignorable_Code_Point})[\p{L}\p{M}\p{N}]$/u.test(character) ? character : escaped;
    });
}

/** A readable label for each URL, of about `width` characters at most. No two are alike: those would stay whole. */
export function labelsOf(urls: Iterable<string>, width: number): Map<string, string> {
  const plain = [...new Set(urls)]
    .map((url) => ({ url, text: readable(url).replace(/^https:\/\/([^/]*)(\/$)?/, '$1') }))
    .sort((a, b) => (a.text < b.text ? -1 : 1))
    .map(({ url, text }) => ({ url, text, characters: [...text] }));
  const short = plain.map(({ url, text, characters }, at) => {
    if (characters.length <= width) return { url, text, label: text };
    // In sorted order, the URLs that begin most like this one are its neighbours.
    const neighbours = [plain[at - 1], plain[at + 1]].map((other) => sharedLength(characters, other?.characters ?? []));
    return { url, text, label: shorten(characters, neighbours, width) };
  });
  const byText = groupBy(short, ({ text }) => text);
  const byLabel = groupBy(short, ({ label }) => label);
  return new Map(
    short.map(({ url, text, label }) => {
      if (byText.get(text)?.length !== 1) return [url, url];
      return [url, byLabel.get(label)?.length === 1 ? label : text];
    }),
  );
}

function sharedLength(one: string[], other: string[]): number {
  const at = one.findIndex((character, index) => character !== other[index]);
  return at === -1 ? one.length : at;
}

/** Keeps both ends, and the places where the URL differs from others. */
function shorten(characters: string[], differences: number[], width: number): string {
  const tail = Math.floor(width / 5);
  const head = width - tail - DIFFERENCE_CHARACTERS - 2;
  const inner = differences.filter((at) => at >= head - LEAD_CHARACTERS);
  const starts = inner.length > 0 ? inner.map((at) => at - LEAD_CHARACTERS) : [head];
  const isKept = (at: number): boolean =>
    at < head ||
    at >= characters.length - tail ||
    starts.some((start) => at >= start && at < start + DIFFERENCE_CHARACTERS);
  return characters.map((character, at) => (isKept(at) ? character : isKept(at - 1) ? '…' : '')).join('');
}
