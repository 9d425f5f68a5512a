import { expect, test } from 'vitest';
import { bodyReader } from '../../src/measure/body.js';
import { HeadReader } from '../../src/measure/head.js';
import { measureUrl } from '../../src/measure/index.js';
import { serve, serveRaw } from './rig.js';

const OK = 'HTTP/1.1 200 OK\r\n';
const HELLO = 'Content-Length: 5\r\n\r\nhello';
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const CHUNKS = '\r\n5\r\nhello\r\n0\r\n\r\n';

// Chromium 156 reads each of these as 200 and "hello".
const LOADED = {
  'a space before a colon': `${OK}X-Frame-Options : DENY\r\nContent-Length : 5\r\n\r\nhello, and more`,
  'a line with no colon': `${OK}oops\r\n${HELLO}`,
  'odd names': `${OK}: x\r\nA B: x\r\n\xc3\xa9: x\r\n${HELLO}`,
  'control characters': `${OK}A: \x01\x7f\r\n${HELLO}`,
  'folded lines': `${OK} A: b\r\nB: a\r\n Content-Length: 2\r\n${HELLO}`,
  'stray carriage returns': `${OK}A: a\r\r\nB: b\r${HELLO}, and more`,
  'the same length twice': `${OK}Content-Length: 5, 5\r\n${HELLO}`,
  'a length that is no number': `${OK}Content-Length: -1\r\n\r\nhello`,
  'an empty length': `${OK}Content-Length:\r\n\r\nhello`,
  'a length past all bounds': `${OK}Content-Length: ${'9'.repeat(23)}\r\n\r\nhello`,
  'lengths and chunks': `${OK}Content-Length: 2\r\nContent-Length: 3\r\nTransfer-Encoding: chunked\r\n${CHUNKS}`,
  'a coding after "chunked"': `${OK}Transfer-Encoding: Chunked, identity\r\n${CHUNKS}`,
  '"chunked" in HTTP/1.0': 'HTTP/1.0 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nhello',
  'chunks with bare line feeds': `${CHUNKED}2  \nhe\n3\nllo\n0\n\n`,
  'a broken extension and trailer': `${CHUNKED}5;a="b c\r\nhello\r\n0\r\nbad trailer\r\n\r\n`,
  'a status line in lower case': `http/1.1 200 ok\r\n${HELLO}`,
  'a status line with odd spaces': `HTTP/1.1   200OK\r\n${HELLO}`,
  'no status': `HTTP/1.1 OK\r\n${HELLO}`,
  'no version': `HTTP 200 OK\r\n${HELLO}`,
  'a byte order mark first': `\xef\xbb\xbf${OK}${HELLO}`,
  'a blank line after a 100': `HTTP/1.1 100 Continue\r\n\r\n\r\n${OK}${HELLO}`,
};

const answering = (text) => serveRaw((socket) => socket.end(text, 'latin1'));

test.each(Object.entries(LOADED))('an answer with %s is measured', async (_, text) => {
  const { url } = await answering(text);
  expect(await measureUrl(url, { expectText: 'hello' })).toMatchObject({ ok: true, status: 200, bytes: 5 });
});

test.each(Object.entries(LOADED))('an answer with %s reads the same a byte at a time', (_, text) => {
  const bytes = [...Buffer.from(text, 'latin1')].map((byte) => Buffer.of(byte));
  const heads = new HeadReader();
  let answer;
  while (!answer && bytes.length > 0) answer = heads.push(bytes.shift(), 0);
  const reader = bodyReader(answer.head, 'GET');
  const parts = [];
  const isWhole = bytes.some((byte) => reader.push(byte, (part) => parts.push(part))) || reader.endsAtClose;
  expect([answer.head.status, parts.join(''), isWhole]).toEqual([200, 'hello', true]);
});

test.each([
  ['two lengths', `${OK}Content-Length: 2\r\n${HELLO}`, 'HPE_UNEXPECTED_CONTENT_LENGTH'],
  ['a NUL in a header', `${OK}A: \0\r\n${HELLO}`, 'HPE_INVALID_HEADER_TOKEN'],
  ['no head', '<html>hello</html>', 'HPE_INVALID_CONSTANT'],
  ['a status of two digits', `HTTP/1.1 50 Oops\r\n${HELLO}`, 'HPE_INVALID_STATUS'],
  ['an endless head', OK + 'A: b\r\n'.repeat(50_000), 'HPE_HEADER_OVERFLOW'],
  ['a head cut within a line', `${OK}Content-Le`, 'ECONNRESET'],
  ['only early hints', 'HTTP/1.1 103 Early Hints\r\n', 'ECONNRESET'],
  ['a chunk longer than it says', `${CHUNKED}2\r\nhello\r\n0\r\n\r\n`, 'HPE_INVALID_CHUNK_SIZE'],
  ['an endless chunk line', `${CHUNKED}5;${'x'.repeat(20_000)}`, 'HPE_INVALID_CHUNK_SIZE'],
  ['no last chunk', `${CHUNKED}5\r\nhello\r\n`, 'ECONNRESET'],
  ['two locations', 'HTTP/1.1 302 Found\r\nLocation: /a\r\nLocation: /b\r\n\r\n', 'BAD_REDIRECT'],
])('an answer with %s fails', async (_, text, error) => {
  expect(await measureUrl((await answering(text)).url)).toMatchObject({ ok: false, error });
});

test.each([
  ['a space before the colon', 'Location : URL\r\n\r\n'],
  ['the same location twice', 'Location: URL\r\nLocation: URL\r\n\r\n'],
  ['no blank line', 'Location: URL\r\n'],
  ['a broken body', 'Location: URL\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n'],
])('a redirect with %s is followed', async (_, rest) => {
  const { url: finalUrl } = await serve();
  const { url } = await answering(`HTTP/1.1 302 Found\r\n${rest.replaceAll('URL', finalUrl)}`);
  expect(await measureUrl(url)).toMatchObject({ ok: true, finalUrl });
});

test('a reset is not the end of a body that has no length', async () => {
  // Between a timer and an immediate the loop reads, so the client has the bytes before the reset comes.
  const { url } = await serveRaw((socket) =>
    socket.write(`${OK}\r\nhe`, () => setTimeout(() => setImmediate(() => socket.resetAndDestroy()), 10)),
  );
  expect(await measureUrl(url)).toMatchObject({ ok: false, error: 'ECONNRESET' });
});

test('the first byte is that of the final answer, even if it comes with the end of early hints', () => {
  const firstByteOf = (...parts) => {
    const reader = new HeadReader();
    return parts.map((part, atMs) => reader.push(Buffer.from(part), atMs)).at(-1).firstByteAtMs;
  };
  expect(firstByteOf('HTTP/1.1 103 Early', ' Hints\r\n\r\n', OK, HELLO)).toBe(2);
  expect(firstByteOf('HTTP/1.1 103 Early', ' Hints\r\n\r\nH', OK.slice(1), HELLO)).toBe(1);
});
