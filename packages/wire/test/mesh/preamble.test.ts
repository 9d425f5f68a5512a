import { randomBytes } from 'node:crypto';
import { PassThrough } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { VisorError } from '../../../base/src/visor-error.js';
import { encodeAnswer, encodePreamble, readAnswer, readPreamble } from '../../src/mesh/preamble.js';

const key = randomBytes(32);
const preamble = { job: 'job-1', instance: 'visor-1', to: 7, from: 0, serial: 3 };
const holding = (bytes) => new PassThrough().end(bytes);

test('a preamble arrives a byte at a time, and what follows it is left unread', async () => {
  const pipe = new PassThrough();
  const reading = readPreamble(pipe);
  const bytes = encodePreamble(preamble, key);
  for (const byte of bytes.subarray(0, -1)) {
    pipe.write(Uint8Array.of(byte));
    await turn();
  }
  pipe.write(Buffer.concat([bytes.subarray(-1), Buffer.from('rest')]));
  expect(await reading).toMatchObject(preamble);
  expect(String(pipe.read())).toBe('rest');
});

test('it proves its own key and no other', async () => {
  const received = await readPreamble(holding(encodePreamble(preamble, key)));
  expect([received.proves(key), received.proves(randomBytes(32))]).toEqual([true, false]);
});

test('with any one byte changed, it is refused or proves nothing', async () => {
  const bytes = encodePreamble(preamble, key);
  for (let at = 0; at < bytes.length; at++) {
    const altered = Buffer.from(bytes);
    altered[at] ^= 1;
    const outcome = await readPreamble(holding(altered)).then(
      (received) => received.proves(key),
      (error) => !(error instanceof VisorError),
    );
    expect(outcome, `byte ${at}`).toBe(false);
  }
});

test('a preamble that is cut short anywhere is refused', async () => {
  const bytes = encodePreamble(preamble, key);
  for (let length = 0; length < bytes.length; length++) {
    await expect(readPreamble(holding(bytes.subarray(0, length)))).rejects.toMatchObject({ code: 'CONNECTION_CLOSED' });
  }
});

test.each([
  ['an HTTP request', Buffer.from('GET / HTTP/1.1\r\n\r\n')],
  ['a length over 16 KiB, before its body comes', Buffer.from('TVSR\x00\x01\x40\x00', 'latin1')],
  ['an unknown target', encodePreamble({ ...preamble, to: 'other' }, key)],
  ['a negative caller', encodePreamble({ ...preamble, from: -1 }, key)],
])('%s is refused', async (_, bytes) => {
  const pipe = new PassThrough();
  pipe.write(bytes);
  await expect(readPreamble(pipe)).rejects.toMatchObject({ code: 'BAD_PREAMBLE' });
});

test('another version is refused by both sides, naming both versions', async () => {
  const [newer, answer] = [encodePreamble(preamble, key), encodeAnswer()];
  newer.writeUInt16BE(9, 4);
  answer.writeUInt16BE(9, 4);
  await expect(readPreamble(holding(newer))).rejects.toThrow(/visor speaks protocol version 1, .* version 9/);
  await expect(readAnswer(holding(answer))).rejects.toThrow(/visor speaks protocol version 9, .* version 1/);
});

test('an answer is a welcome, or carries the refusal', async () => {
  await expect(readAnswer(holding(encodeAnswer()))).resolves.toBeUndefined();
  const refusal = readAnswer(holding(encodeAnswer(new VisorError('UNKNOWN_JOB', 'No such job.'))));
  await expect(refusal).rejects.toMatchObject({ code: 'UNKNOWN_JOB', message: 'No such job.' });
});
