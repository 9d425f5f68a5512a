import { Cookie, CookieJar } from 'tough-cookie';
import type { Head } from './head.js';
import { type Hop, siteUrl } from './hop.js';

// As in Chromium: for one cookie, and for one site. Here the count is for one answer, of which there are at most 20.
const MOST_COOKIE_BYTES = 4096;
const MOST_COOKIES = 180;

/** The cookies that the redirects of one sample set. */
export class Cookies {
  #jar: CookieJar | undefined;

  keep(hop: Hop, { headers }: Head): void {
    const url = cookieUrl(hop);
    for (const line of (headers.get('set-cookie') ?? []).slice(-MOST_COOKIES)) {
      const cookie = Cookie.parse(line, { loose: true });
      if (!cookie || cookie.key.length + cookie.value.length > MOST_COOKIE_BYTES) continue;
      // Browsers take a host's own name as the domain even if it has no dot.
      if (cookie.domain === url.hostname && !cookie.domain.includes('.')) cookie.domain = null;
      this.#jar ??= new CookieJar(undefined, { allowSecureOnLocal: false });
      this.#jar.setCookieSync(cookie, url.href, { ignoreError: true });
    }
  }

  /** The `Cookie` header, or nothing. One that the site set takes the place of the user's of the same name. */
  headerFor(hop: Hop): string {
    const given = (hop.headers.get('cookie') ?? []).join('; ');
    const set = this.#jar?.getCookiesSync(cookieUrl(hop).href, { sort: true }) ?? [];
    if (set.length === 0) return given;
    const pairs = given.split(/; */).filter((pair) => pair !== '');
    const others = pairs.filter((pair) => !set.some(({ key }) => pair.startsWith(`${key}=`)));
    return [...set.map((cookie) => cookie.cookieString()), ...others].join('; ');
  }
}

// Browsers compare paths as they are written. The jar unescapes a URL's path, so it gets one that is escaped twice.
function cookieUrl(hop: Hop): URL {
  return Object.assign(new URL(siteUrl(hop)), { pathname: hop.url.pathname.replaceAll('%', '%25') });
}
