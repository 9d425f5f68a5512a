import { expect, test } from 'vitest';
import { measureUrl } from '../../src/measure/index.js';
import { expectPhases, serve } from './rig.js';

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
