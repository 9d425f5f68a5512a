import { hasFileEnding, hasScheme } from './web-address.js';

/** What follows a separator that a URL may also hold: more of the URL, the next field, or either. */
export type Tail = 'url' | 'field' | 'either';

const STATUS = /^(?:20[0146]|30[123478]|40[01345]|410|429|50[0234])(?:$|\s)/;
const VALUE =
  /^(?:true|false|yes|no|n\/a|(?:text|image|application)\/[\w.+-]+|\d\d?\/\d\d?\/\d{4}|\d{4}-\d\d-\d\d(?:T\S+)?|[\d.]+ ?(?:%|m?s))$/i;

/**
 * Judges the pieces after a URL, which a comma, semicolon or bar parts from it.
 * This only picks the likelier reading: whoever acts on it alone has to tell the user.
 */
export function tailOf(url: string, pieces: string[]): Tail {
  const [next = ''] = pieces;
  const [word = ''] = next.split(/\s/, 1);
  if (next === '' || url.endsWith('/') || !/[^/]\/(?!\/)|\?/.test(url) || VALUE.test(next)) return 'field';
  if (hasScheme(next)) return url.includes('?') ? 'either' : 'field';
  // "?size=300,200" ends in no status.
  if (STATUS.test(next) && !/[=,]\d{3}$/.test(url)) return 'field';
  if (word.includes('=') || (/\d$/.test(url) && /^-?\d/.test(word))) return 'url';
  if (word !== next) return 'field';
  // The items of a list in a query are alike: "?tags=red,green".
  if (url.includes('?') && /[a-z]$/.test(url) && /^[a-z]/.test(word)) return 'url';
  if (/^[_+]|%[\da-f]{2}/i.test(word)) return 'url';
  if (hasFileEnding(url)) return 'either';
  return word.includes('/') || hasFileEnding(pieces.at(-1) ?? '') ? 'url' : 'either';
}

/** Whether a URL plainly ends before the space and the words that follow it. */
export function endsBefore(url: string, words: string): boolean {
  const finished = !/[^/]\/[^/]|\?/.test(url) || url.endsWith('/') || hasFileEnding(url);
  return finished || /^(?:\s\s|\s[-–—|(=>:])/.test(words) || STATUS.test(words.trim()) || hasScheme(words.trim());
}
