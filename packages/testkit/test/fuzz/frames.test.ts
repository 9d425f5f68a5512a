import { Duplex } from 'node:stream';
import { encode, Link, ResumableTransport, streamTransport } from '@taskvisor/wire';
import fc from 'fast-check';
import { expect } from 'vitest';
import { KIND } from '../../../wire/src/links/frame.js';
import { rawFrame } from '../../../wire/test/links/peers.js';
import { codeOf, edgeNumber, fuzz, mutated } from './fuzz.js';

const channel = fc.nat(2);
const head = fc.jsonValue({ maxDepth: 1 }).map((value) => encode(value));
const body = fc.uint8Array({ maxLength: 20 });
const message = fc.tuple(channel, head, body).map(([on, h, b]) => rawFrame(KIND.message, on, h.length, h, b));
const inPieces = fc
  .tuple(channel, head, fc.array(body, { minLength: 1, maxLength: 3 }))
  .map(([on, h, pieces]) =>
    Buffer.concat([
      rawFrame(KIND.begin, on, Buffer.concat(pieces).length, h),
      ...pieces.map((piece) => rawFrame(KIND.piece, on, 0, piece)),
    ]),
  );
const anyFrame = fc
  .tuple(fc.nat(10), fc.nat(16), edgeNumber, fc.oneof(head, body))
  .map((fields) => rawFrame(...fields));
const frames = fc
  .array(fc.oneof({ arbitrary: message, weight: 3 }, inPieces, anyFrame), { maxLength: 5 })
  .map((list) => Buffer.concat([...list, rawFrame(KIND.end, 0, 0)]));
const OUTCOMES = ['orderly', 'BAD_FRAME', 'LINK_CLOSED'];

fuzz('frames', fc.tuple(mutated(frames), fc.integer({ min: 1, max: 40 })), OUTCOMES, async ([bytes, chunkBytes]) => {
  const whole = await receive(bytes, bytes.length, streamTransport);
  expect(await receive(bytes, chunkBytes, streamTransport)).toEqual(whole);
  return whole.ending;
});

const resumed = frames.map((bytes) => Buffer.concat([rawFrame(KIND.resume, 0, 0), bytes]));

fuzz('frames on a link that resumes', mutated(resumed), [...OUTCOMES.slice(0, 2), 'BROKEN'], async (bytes) => {
  const { ending } = await receive(bytes, bytes.length, (stream) => {
    const broken = () => transport.fail({ name: 'VisorError', code: 'BROKEN' });
    const transport = new ResumableTransport(streamTransport(stream), { broken });
    return transport;
  });
  return ending;
});

function receive(bytes, chunkBytes, transportOver) {
  const stream = new Duplex({ readableObjectMode: true, read() {}, write: (_chunk, _encoding, done) => done() });
  for (let at = 0; at < bytes.length; at += chunkBytes) stream.push(bytes.subarray(at, at + chunkBytes));
  stream.push(null);
  const messages = [];
  return new Promise((resolve) => {
    new Link(transportOver(stream), {
      message: ({ channel, head, body }) => messages.push([channel, encode(head), Buffer.from(body)]),
      closed: resolve,
    });
  }).then((error) => {
    // A link wraps what its own parser throws by mistake.
    if (error?.code === 'LINK_CLOSED' && error.cause) throw error.cause;
    return { messages, ending: error ? codeOf(error) : 'orderly' };
  });
}
