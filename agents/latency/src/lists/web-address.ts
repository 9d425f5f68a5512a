const MAX_URL_LENGTH = 16_384;
const SCHEME = /^[a-z][a-z\d+.-]*:\/\//i;
// Endings that make `name.ending` a file and not a domain, with their usual misspellings.
const FILE_ENDING =
  /\.(csv|cvs|scv|cs|tsv|tvs|txt|text|tx|xls[xmb]?|xslx?|xlxs?|ods|xml|gz|zip|lst|list|ur[li]s?|dat|log|(?:nd)?jsonl?|har|markdown|ya?ml|html?|php|aspx?|pdf|docx?|pptx?|od[tp]|png|jpe?g|gif|svg|webp|mp[34]|css|js)$/i;
const BARE_HOST =
  /^(?:localhost|(?:\d{1,3}\.){3}\d{1,3}|\[[\da-f:.]+\]|.+[.。](?:[\p{L}\p{M}]{2,}|xn--[a-z\d-]+)\.?)$/iu;

export type Address = { url: string } | { problem: string };

/** Makes a normal URL of what someone typed, or says what is wrong with it. */
export function parseAddress(typed: string): Address {
  if (typed.length > MAX_URL_LENGTH) return { problem: `is longer than ${MAX_URL_LENGTH} characters` };
  // Composed accents, as servers expect them, whichever way the editor saved them.
  let text = tidy(typed)
    .normalize()
    .replace(/^(?:<(.*)>|"(.*)"|'(.*)'|“(.*)”)$/, '$1$2$3$4');
  if (text.includes('\ufffd')) return { problem: 'is in an unknown encoding: save the list as UTF-8' };
  if (!SCHEME.test(text)) {
    if (!isBareAddress(text)) return { problem: 'is not a URL' };
    text = `https://${text}`;
  } else if (!/^https?:/i.test(text)) return { problem: 'is not an http or https URL' };
  if (hasSpacedPath(text)) text = text.replaceAll(' ', '%20');
  // The URL parser would drop or encode these, and so join a URL to the words after it.
  if (/[\s\p{Cc}]/u.test(text)) return { problem: 'has a space or a line break in it (a URL spells a space %20)' };
  try {
    const url = new URL(text);
    if (!/^(?:\[.+\]|[\w-]+(?:\.[\w-]+)*\.?)$/.test(url.hostname)) return { problem: 'has no valid host name' };
    // A fragment is never sent, so URLs that differ only in it are one request.
    return { url: url.href.split('#', 1)[0] as string };
  } catch {
    return { problem: 'is not a valid URL' };
  }
}

export function isAddress(text: string): boolean {
  return text !== '' && 'url' in parseAddress(text);
}

/** Whether text is a URL with its scheme. A bare domain may just as well be a name. */
export function isFullUrl(text: string): boolean {
  return /^[<"'“]?https?:/i.test(text) && isAddress(text);
}

/** Whether there is a URL anywhere in the text. */
export function mentionsUrl(text: string): boolean {
  return /https?:\/\/\S/i.test(text);
}

/** Whether an address is only a name for the target: one with a capital, or the site that the target is part of. */
export function isLabelOf(shown: string, target: string): boolean {
  if (isFullUrl(shown)) return false;
  const hostOf = (text: string): string =>
    `.${withoutScheme(text)
      ?.split('/')[2]
      ?.replace(/^www\./, '')}`;
  return /^[^/]*\p{Lu}/u.test(shown) || hostOf(target).endsWith(hostOf(shown));
}

export function withoutScheme(text: string): string | undefined {
  const address = parseAddress(text);
  return 'url' in address ? address.url.replace(/^https?:/, '') : undefined;
}

export function hasScheme(text: string): boolean {
  return SCHEME.test(text);
}

export function hasFileEnding(text: string): boolean {
  return FILE_ENDING.test(text);
}

/** Drops the spaces and invisible marks that come along when text is pasted. */
export function tidy(text: string): string {
  return text.replace(/[\0\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]/g, '').trim();
}

/** Quotes text for a message: short, harmless to a terminal, and without anything that may be a credential. */
export function quoted(text: string): string {
  const scheme = /^[a-z]{1,10}:\/\//i.exec(text)?.[0] ?? '';
  // An "@" that follows a host and no colon is part of a path.
  const at = /^https?:\/\/[\w-]+\.[\w.-]+\/[^:]*$/i.test(text) ? -1 : text.lastIndexOf('@');
  const rest = at < 0 ? text.slice(scheme.length) : `***${text.slice(at)}`;
  // A separator within a password cuts the "@" off, and leaves only "user:pass".
  const safe = scheme + (at < 0 && scheme ? rest.replace(/^[^/:[]*:(?!\d+(?:\/|$)).*/s, '***') : rest);
  return `"${safe.slice(0, 80).replace(/[\p{Cc}\p{Cf}]/gu, ' ')}${safe.length > 80 ? '…' : ''}"`;
}

/** Whether a URL is unfinished at its first space, and ends in a file's name, as `/Annual Report.pdf` does. */
function hasSpacedPath(url: string): boolean {
  const space = url.indexOf(' ');
  if (space < 0 || url.includes('  ')) return false;
  const [head, rest] = [url.slice(0, space), url.slice(space)];
  if (!/^\w+:\/\/[^/?#]+\/[^?#]*[^/?#]$/.test(head) || hasFileEnding(head) || rest.includes('://')) return false;
  return hasFileEnding(rest.replace(/[?#]\S*$/, ''));
}

function isBareAddress(text: string): boolean {
  const authority = text.split(/[/?#]/, 1)[0] as string;
  const at = authority.lastIndexOf('@');
  // With no password, it is a mail address.
  if (at >= 0 && (!authority.slice(0, at).includes(':') || /^mailto:/i.test(text))) return false;
  const hostAndPort = authority.slice(at + 1);
  if (/^[a-z][\w-]*:\d{2,5}$/i.test(hostAndPort)) return true;
  const host = hostAndPort.replace(/:\d+$/, '');
  return host.length < 256 && !/\s/.test(host) && BARE_HOST.test(host) && !hasFileEnding(host);
}
