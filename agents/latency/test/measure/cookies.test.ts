import { expect, test } from 'vitest';
import { measureUrl } from '../../src/measure/index.js';
import { createAuthority, serve } from './rig.js';

const identity = await (await createAuthority()).issue();

test('a redirect that sets a cookie gets it back, and the next sample starts with none', async () => {
  const { url, requests } = await serve(({ headers }, response) =>
    headers.cookie ? response.end() : response.writeHead(302, { location: '/', 'set-cookie': 'seen=1' }).end(),
  );
  for (const _ of [1, 2]) expect(await measureUrl(url)).toMatchObject({ ok: true, redirects: 1 });
  expect(requests.map(({ headers }) => headers.cookie)).toEqual([undefined, 'seen=1', undefined, 'seen=1']);
});

/** What the second URL is sent, after the first has set these cookies and redirected to it. */
async function cookieAt(from, cookies, to, options = {}) {
  const seen = [];
  const handler = ({ headers }, response) => {
    if (seen.push(headers.cookie) === 1) response.writeHead(302, { location: withPort(to), 'set-cookie': cookies });
    response.end();
  };
  const ports = { 'http:': (await serve(handler)).port, 'https:': (await serve(handler, identity)).port };
  const withPort = (url) => Object.assign(new URL(url), { port: ports[new URL(url).protocol] }).href;
  const resolve = Object.values(ports).map((port) => `*:${port}:127.0.0.1`);
  expect(await measureUrl(withPort(from), { resolve, insecure: true, ...options })).toMatchObject({ error: null });
  expect(seen).toHaveLength(2);
  return seen[1];
}

const PAST = 'Expires=Thu, 01 Jan 1970 00:00:01 GMT';
test.each([
  ['http://a.test', ['a=1'], 'http://b.test', undefined],
  ['http://a.test', ['a=1', 'b=2; Domain=.A.test'], 'http://www.a.test', 'b=2'],
  ['http://www.a.test', ['a=1; Domain=a.test'], 'http://login.a.test', 'a=1'],
  ['http://a.test', ['a=1; Domain=b.test', 'b=2; Domain=test'], 'http://b.test', undefined],
  ['http://a.test', ['a=1; Domain=a.test'], 'http://nota.test', undefined],
  ['http://one.co.uk', ['a=1; Domain=co.uk'], 'http://two.co.uk', undefined],
  ['http://wiki', ['a=1', 'b=2; Domain=wiki'], 'http://wiki', 'a=1; b=2'],
  ['http://test', ['a=1'], 'http://test', 'a=1'],
  ['http://127.0.0.1', ['a=1; Domain=127.0.0.1', 'b=2; Domain=0.0.1'], 'http://127.0.0.1', 'a=1'],
  ['http://[::1]', ['a=1'], 'http://[::1]', 'a=1'],
  ['http://a.test/x/y', ['a=1', 'b=2; Path=/', 'c=3; Path=/xy', 'd=4; Path=/xyz'], 'http://a.test/xy/z', 'c=3; b=2'],
  ['http://a.test/caf%C3%A9/', ['a=1', 'b=2; Path=/caf%C3%A9'], 'http://a.test/caf%C3%A9/100%25', 'a=1; b=2'],
  ['http://a.test/100%', ['a=1'], 'http://a.test/%zz', 'a=1'],
  ['http://a.test', ['a=1', 'b=2; Secure'], 'https://a.test', 'a=1'],
  ['https://a.test', ['a=1', 'b=2; Secure'], 'http://a.test', 'a=1'],
  ['https://a.test', ['__Host-a=1; Secure; HttpOnly; Path=/', '__Secure-b=2'], 'https://a.test', '__Host-a=1'],
  ['http://a.test', ['a=1', 'a=; Max-Age=0', `b=2; ${PAST}`, `c=3; Max-Age=60; ${PAST}`], 'http://a.test', 'c=3'],
  ['http://a.test', ['a=1', 'a="x y"; Expires=soon', 'bare'], 'http://a.test', 'a="x y"; bare'],
])('%s sets %j, and %s gets what a browser sends', async (from, cookies, to, sent) => {
  expect(await cookieAt(from, cookies, to)).toBe(sent);
});

test('a Secure cookie never goes over http, not even to localhost, which Chromium trusts', async () => {
  expect(await cookieAt('https://localhost', ['a=1; Secure'], 'http://localhost')).toBeUndefined();
});

test('a cookie that is too large for a browser is not kept', async () => {
  expect(await cookieAt('http://a.test', [`big=${'x'.repeat(5000)}`, 'a=1'], 'http://a.test')).toBe('a=1');
});

test("the user's cookies go beside the site's, and to no other host", async () => {
  const headers = { Cookie: 'session=old; mine=1' };
  expect(await cookieAt('http://a.test', ['session=new'], 'http://a.test', { headers })).toBe('session=new; mine=1');
  expect(await cookieAt('http://a.test', ['b=2; Domain=a.test'], 'http://www.a.test', { headers })).toBe('b=2');
});

test('cookies at an address are those of the name in its Host header', async () => {
  const headers = { Host: 'www.a.test' };
  expect(await cookieAt('http://127.0.0.1', ['a=1; Domain=a.test'], 'http://127.0.0.1', { headers })).toBe('a=1');
});
