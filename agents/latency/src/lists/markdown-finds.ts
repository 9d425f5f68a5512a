import type { Token } from 'markdown-it';
import type { Entry } from './table.js';
import { isAddress, isFullUrl, mentionsUrl } from './web-address.js';

/**
 * Something in Markdown that may be a URL. A `domain` stands alone in its line or cell, and a `mention` among
 * words. In a sentence it is `prose`. A `local` link has no host.
 */
export interface Find extends Entry {
  kind: 'url' | 'domain' | 'mention' | 'prose' | 'image' | 'code' | 'local' | 'comment';
}

const BARE_URL = /\]\((https?:\/\/[^()]{1,2000})\)|https?:\/\/[^\s<>"“”`，。、）]+/gi;
const MAX_LABELLED_WORDS = 5;
const CLOSERS: Record<string, string> = { ')': '(', ']': '[', '}': '{' };

/** What a paragraph, heading or cell holds. The text of a link is its label, and is never taken for a URL. */
export function findsOfInline(inline: Token, firstLine: number, decode: (text: string) => string): Find[] {
  const finds: Find[] = [];
  // In a paragraph that is only a list of URLs, a full stop ends no sentence.
  const isList = !/\S[^\S\n]+\S/.test(inline.content);
  let line = firstLine;
  let lineStart = 0;
  let words = '';
  let inLink = false;
  const flush = (isLineEnd: boolean): void => {
    const inText = findsOfText(words, line, isList);
    const isAlone = isLineEnd && finds.length === lineStart;
    for (const find of inText.length === 0 && isAlone ? domainsIn(words, line) : inText) finds.push(find);
    words = '';
  };
  for (const token of inline.children ?? []) {
    const { type, content } = token;
    if (type === 'softbreak' || type === 'hardbreak') {
      flush(true);
      [line, lineStart] = [line + 1, finds.length];
    } else if (type === 'link_open' || type === 'image') {
      flush(false);
      if (type === 'image') finds.push({ line, text: token.attrGet('src') ?? '', kind: 'image' });
      else finds.push(findOfLink(token.attrGet('href') ?? '', line));
      inLink ||= type === 'link_open';
    } else if (type === 'link_close') inLink = false;
    else if (type === 'html_inline') {
      flush(false);
      finds.push(...findsOfHtml(content, line, decode));
      if (/^<\/?a\b/i.test(content)) inLink = content[1] !== '/';
    } else if (!inLink && type === 'code_inline' && mentionsUrl(content)) {
      flush(false);
      finds.push(...findsOfCode(content, line));
    } else if (!inLink) words += content;
  }
  flush(true);
  return finds;
}

/** In code, only a line that is nothing but a URL counts. */
export function findsOfCode(code: string, firstLine: number): Find[] {
  return code.split('\n').flatMap((raw, at): Find[] => {
    const [line, text] = [firstLine + at, raw.trim()];
    if (isAddress(text)) return [{ line, text, kind: isFullUrl(text) ? 'url' : 'mention' }];
    return findsOfText(text, line, false).map((find) => ({ ...find, kind: 'code' }));
  });
}

export function findsOfHtml(html: string, firstLine: number, decode: (text: string) => string): Find[] {
  const finds: Find[] = [];
  let line = firstLine;
  let inLink = false;
  for (const [part] of html.matchAll(/<!--[\s\S]*?(?:-->|$)|<[^<>]*>|[^<\n]+|[<\n]/g)) {
    const [, attribute, ...quoted] = /^<\w[^>]*?\s(href|src)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))/i.exec(part) ?? [];
    const text = decode(quoted.join(''));
    if (attribute) finds.push(/src/i.test(attribute) ? { line, text, kind: 'image' } : findOfLink(text, line));
    if (/^<\/?a\b/i.test(part)) inLink = part[1] !== '/';
    else if (!inLink && !/^<(?!https?:)/i.test(part))
      for (const find of findsOfText(decode(part), line, false)) finds.push(find);
    line += part.split('\n').length - 1;
  }
  return finds;
}

export function findOfLink(target: string, line: number): Find {
  // "docs/a.md" and "a.md" name files, though the second looks like a domain.
  const isWeb = /^(?:[a-z][a-z\d+.-]*:\/\/|www\.)/i.test(target);
  return { line, text: target.replaceAll(' ', '%20'), kind: isWeb ? 'url' : 'local' };
}

function findsOfText(words: string, line: number, isList: boolean): Find[] {
  const text = words.trim();
  if (!mentionsUrl(text)) return [];
  if (/^(?:#+|\/\/)\s*https?:\S+$/i.test(text)) return [{ line, text: text.replace(/^[#/\s]+/, ''), kind: 'comment' }];
  if (isFullUrl(text) && (isList || text.includes(' '))) return [{ line, text, kind: 'url' }];
  return [...text.matchAll(BARE_URL)].map(({ 0: url, 1: spaced, index }) => ({
    line,
    text: spaced ?? withoutPunctuation(url, text.slice(Math.max(0, index - 200), index)),
    kind: 'url',
  }));
}

/** Drops the punctuation of the sentence from a URL's end, as a page made from the Markdown would. */
function withoutPunctuation(url: string, before: string): string {
  let end = url.length;
  const count = (char: string): number => url.slice(0, end).split(char).length;
  // No sentence ends in more marks than this.
  while (end > url.length - 10) {
    const last = url[end - 1] ?? '';
    const opener = CLOSERS[last];
    const closes = opener ? count(last) > count(opener) : /[*_~']/.test(last) && before.includes(last);
    if (!closes && !/[.,;:!?]/.test(last)) break;
    end--;
  }
  return url.slice(0, end);
}

function domainsIn(words: string, line: number): Find[] {
  const all = words
    .replace(/^\s*\[[ x]\]/i, '')
    .split(/\s+/)
    .map((word) => withoutPunctuation(word.replace(/^[*_(]{1,4}/, ''), word.slice(0, 4)))
    .filter(Boolean);
  if (/^(?:#|\/\/)/.test(all[0] ?? '')) return [];
  const text = all.findLast((word) => isAddress(word) && !/\.md$/i.test(word));
  if (text === undefined) return [];
  return [{ line, text, kind: all.length === 1 ? 'domain' : all.length <= MAX_LABELLED_WORDS ? 'mention' : 'prose' }];
}
