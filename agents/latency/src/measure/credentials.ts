/** The URL without its user name and password, for showing. One that has none is returned as it is. */
export function withoutCredentials(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // In a broken URL there is no telling where a password ends, so all up to the last @ goes.
  if (!parsed?.host) return url.replace(/^(\s*[a-z][a-z\d+.-]*:\/\/)?.*@/is, '$1');
  if (parsed.username === '' && parsed.password === '') return url;
  parsed.username = '';
  parsed.password = '';
  return parsed.href;
}

/** The `Authorization` header that a URL's credentials stand for. */
export function basicAuthorization({ username, password }: URL): string | undefined {
  if (username === '' && password === '') return undefined;
  // Byte by byte, since decodeURIComponent throws on a password such as "100%".
  const bytes = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return `Basic ${Buffer.from(bytes, 'latin1').toString('base64')}`;
}
