import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { measureUrl } from '../../src/measure/index.js';
import { createAuthority, expectPhases, serve } from './rig.js';

const { ca, issue } = await createAuthority();
const identity = await issue();
const redirect = (response, location, status = 302) => response.writeHead(status, { location }).end();

test('two slow redirects are one phase, and the others are those of the last request', async () => {
  const { url } = await serve(({ url }, response) => {
    if (url === '/aa') response.end();
    else setTimeout(() => redirect(response, `${url}a`), 100);
  });
  const sample = await measureUrl(url);
  expect(sample).toMatchObject({ ok: true, url, finalUrl: `${url}aa`, redirects: 2 });
  expect(sample.redirectMs).toBeGreaterThan(195);
  expectPhases(sample, ['redirect', 'connect', 'wait', 'download']);
  expect(await measureUrl(url, { follow: false })).toMatchObject({ ok: true, status: 302, redirects: 0 });
});

test('a loop ends with a named error', async () => {
  const { url, requests } = await serve((_, response) => redirect(response, '/'));
  expect(await measureUrl(url)).toMatchObject({ error: 'TOO_MANY_REDIRECTS', errorPhase: 'redirect', redirects: 20 });
  expect(requests).toHaveLength(21);
});

test('one deadline covers all the hops', async () => {
  const { url } = await serve((_, response) => setTimeout(() => redirect(response, '/'), 50));
  expect((await measureUrl(url, { timeout: 300 })).error).toBe('TIMEOUT');
});

test.each([
  ['ftp://127.0.0.1/', 'UNSUPPORTED_PROTOCOL'],
  ['data:text/plain,hello', 'UNSUPPORTED_PROTOCOL'],
  ['http://[', 'BAD_REDIRECT'],
])('a redirect to %s is not followed', async (location, error) => {
  const { url } = await serve((_, response) => redirect(response, location));
  expect(await measureUrl(url)).toMatchObject({ ok: false, finalUrl: url, error, errorPhase: 'redirect' });
});

test('a location in raw UTF-8 is followed', async () => {
  const { url } = await serve(({ url }, response) => (url === '/' ? redirect(response, '/\xc3\xa9') : response.end()));
  expect((await measureUrl(url)).finalUrl).toBe(`${url}%C3%A9`);
});

test.each([
  [301, 'POST', 'GET'],
  [302, 'post', 'GET'],
  [302, 'PUT', 'PUT'],
  [303, 'PUT', 'GET'],
  [303, 'HEAD', 'HEAD'],
  [307, 'POST', 'POST'],
  [308, 'POST', 'POST'],
])('after a %i, %s goes on as %s', async (status, method, next) => {
  const { url, requests } = await serve(({ url }, response) =>
    url === '/' ? redirect(response, '/next', status) : response.end(),
  );
  expect((await measureUrl(url, { method })).ok).toBe(true);
  expect(requests[1].method).toBe(next);
});

test('credentials and headers stay with their origin, and out of the sample', async () => {
  const other = await serve((_, response) => redirect(response, `${home.url.replace('//', '//@')}back`));
  const home = await serve(({ url }, response) =>
    url === '/back' ? response.end() : redirect(response, url === '/' ? `${home.url}same` : other.url),
  );
  const headers = { 'X-Key': ['secret', 'two'], Host: 'site.test' };
  const sample = await measureUrl(home.url.replace('//', '//me:secret%40100%@'), { headers });
  expect(sample).toMatchObject({ ok: true, url: home.url, finalUrl: `${home.url}back` });
  expect(JSON.stringify(sample)).not.toContain('secret');
  const seen = ({ headers }) => [headers.authorization, headers['x-key'], headers.host];
  const all = [`Basic ${btoa('me:secret@100%')}`, 'secret, two', 'site.test'];
  expect(home.requests.map(seen)).toEqual([all, all, [undefined, undefined, `127.0.0.1:${home.port}`]]);
  expect(other.requests.map(seen)).toEqual([[undefined, undefined, `127.0.0.1:${other.port}`]]);
});

test('a lone question mark is sent, and a fragment is not', async () => {
  const { url, requests } = await serve(({ url }, response) =>
    url === '/q' ? redirect(response, '/q?#top') : response.end(),
  );
  expect(await measureUrl(`${url}q#a?b`)).toMatchObject({ ok: true, redirects: 1 });
  expect(requests.map(({ url }) => url)).toEqual(['/q', '/q?']);
});

test.each([
  ['http', 'https://127.0.0.1', true],
  ['http', 'https://localhost', false],
  ['https', 'http://127.0.0.1', false],
  ['https', 'https://127.0.0.1', false],
])('from %s://127.0.0.1 to another port of %s, headers and credentials are kept: %s', async (scheme, to, isKept) => {
  const last = await serve(undefined, to.startsWith('https') && identity);
  const first = await serve((_, response) => redirect(response, `${to}:${last.port}/`), scheme === 'https' && identity);
  const headers = { 'User-Agent': 'mine', Cookie: 'a=1', Host: `localhost:${first.port}` };
  expect((await measureUrl(first.url.replace('//', '//me:secret@'), { headers, ca })).ok).toBe(true);
  const { authorization, cookie, host, 'user-agent': agent } = last.requests[0].headers;
  expect([authorization, cookie, host, agent]).toEqual(
    isKept
      ? [`Basic ${btoa('me:secret')}`, 'a=1', `localhost:${last.port}`, 'mine']
      : [undefined, undefined, `${new URL(to).host}:${last.port}`, expect.stringContaining('taskvisor')],
  );
});

async function serveEcho() {
  const seen = [];
  const { url } = await serve(async (request, response) => {
    const { 'content-type': type, 'content-length': length, 'x-key': key } = request.headers;
    seen.push([request.method, type, length, await text(request), key]);
    response.end();
  });
  return { url, seen };
}

test('data is posted as a form, unless the method or the type is given', async () => {
  const { url, seen } = await serveEcho();
  await measureUrl(url, { data: 'a=é\n' });
  await measureUrl(url, { data: Uint8Array.of(49), method: 'put', headers: { 'Content-Type': 'text/plain' } });
  await measureUrl(url, { method: 'POST' });
  await measureUrl(url);
  expect(seen).toEqual([
    ['POST', 'application/x-www-form-urlencoded', '5', 'a=é\n', undefined],
    ['PUT', 'text/plain', '1', '1', undefined],
    ['POST', undefined, '0', '', undefined],
    ['GET', undefined, undefined, '', undefined],
  ]);
});

test.each([
  [301, 'POST', false],
  [302, 'POST', false],
  [302, 'PUT', true],
  [303, 'PUT', false],
  [307, 'POST', true],
  [308, 'POST', true],
])('after a %i to another origin, the body of a %s goes on with its type: %s', async (status, method, isKept) => {
  const { url: target, seen } = await serveEcho();
  const { url } = await serve((_, response) => redirect(response, target, status));
  await measureUrl(url, { method, data: '{}', headers: { 'Content-Type': 'application/json', 'X-Key': 'secret' } });
  expect(seen).toEqual([
    isKept ? [method, 'application/json', '2', '{}', undefined] : ['GET', undefined, undefined, '', undefined],
  ]);
});

test('a body never goes from https to http', async () => {
  const { url: target, seen } = await serveEcho();
  const { url } = await serve((_, response) => redirect(response, target, 307), identity);
  expect(await measureUrl(url, { ca, data: 'secret' })).toMatchObject({ error: 'BAD_REDIRECT', status: 307 });
  expect(seen).toEqual([]);
});
