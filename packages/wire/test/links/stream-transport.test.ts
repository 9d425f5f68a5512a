import { once } from 'node:events';
import { Duplex } from 'node:stream';
import { acceptTls, connectTls, encode, LIMITS, streamTransport } from '@taskvisor/wire';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { damage, damaged, seeded } from '../arbitraries.js';
import { MIB, peer, rawFrame, socketPair } from './peers.js';

const HEAD = encode('head');
const rawMessage = (body = Buffer.alloc(0)) => rawFrame(0, 0, HEAD.length, HEAD, body);

/** A stream that gives exactly these chunks and ends. */
function replay(chunks) {
  const stream = new Duplex({ readableObjectMode: true, read() {}, write: (_chunk, _encoding, done) => done() });
  for (const chunk of chunks) stream.push(chunk);
  stream.push(null);
  return peer(streamTransport(stream));
}

async function record(messages) {
  const writes = [];
  const write = (chunk, _encoding, done) => {
    writes.push(chunk);
    done();
  };
  const { link, closed } = peer(streamTransport(new Duplex({ read() {}, write })));
  for (const { channel, head, body } of messages) link.post(channel, head, body);
  link.close();
  await closed;
  return writes;
}

function split(bytes, sizes) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
    chunks.push(bytes.subarray(at, at + sizes[chunks.length % sizes.length]));
  }
  return chunks;
}

const anyMessages = fc.array(
  fc.record(
    { channel: fc.nat(15), head: fc.array(fc.string()), body: fc.uint8Array().map(Buffer.from) },
    { noNullPrototype: true },
  ),
);

describe('frames', () => {
  test('give the same messages however the bytes are split', async () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 200 }), { minLength: 1 });
    await fc.assert(
      fc.asyncProperty(anyMessages, fc.oneof(fc.constant([1]), sizes), async (messages, chunkSizes) => {
        const far = replay(split(Buffer.concat(await record(messages)), chunkSizes));
        expect(await far.closed).toBeUndefined();
        expect(far.messages).toEqual(messages);
      }),
      seeded(200),
    );
  });

  test('of a large body can come a byte at a time', async () => {
    const body = Buffer.alloc(300_000, 'pieces');
    const [near] = await socketPair();
    const far = peer(streamTransport(near));
    for (const chunk of split(Buffer.concat(await record([{ channel: 0, head: 0, body }])), [1]))
      near.emit('data', chunk);
    expect(await far.closed).toBeUndefined();
    expect(body.equals(far.messages[0].body)).toBe(true);
  });

  test('sent within one tick share one write', async () => {
    const messages = Array.from({ length: 100 }, (_, head) => ({ channel: head % 16, head, body: Buffer.from('x') }));
    expect(await record(messages)).toHaveLength(1);
  });

  test('that are damaged only ever close the link', async () => {
    await fc.assert(
      fc.asyncProperty(anyMessages, damage, async (messages, how) => {
        const far = replay([damaged(Buffer.concat(await record(messages)), how)]);
        expect([undefined, 'BAD_FRAME', 'LINK_CLOSED']).toContain((await far.closed)?.code);
      }),
      seeded(500),
    );
  });

  test.each([
    ['claims 1,048,577 bytes', [Buffer.from([1, 0]), Buffer.from([16, 0])]],
    ['shorter than its header', [Buffer.alloc(3), Buffer.alloc(1)]],
    ['version 2', [rawMessage().fill(2, 4, 5)]],
    ['no channel 16', [rawFrame(0, 16, HEAD.length, HEAD)]],
    ['unknown kind 99', [rawFrame(99, 0, 0)]],
    ['a body claims', [rawFrame(1, 0, LIMITS.bodyBytes + 1, HEAD)]],
    ['belongs to no message', [rawFrame(2, 0, 0)]],
    ['too many pieces', [rawFrame(1, 0, 1, HEAD), rawFrame(2, 0, 0, Buffer.alloc(2))]],
    ['inside another', [rawFrame(1, 0, 1, HEAD), rawMessage()]],
    ['never used', [rawFrame(4, 0, 1)]],
    ['more than its credit', new Array(130).fill(rawMessage(Buffer.alloc(MIB / 2)))],
  ])('are refused: %s', async (fault, chunks) => {
    expect(await replay(chunks).closed).toMatchObject({ code: 'BAD_FRAME', message: expect.stringContaining(fault) });
  });
});

describe('on a socket', () => {
  test('a peer that stops reading holds the sender back, who can cancel and go on', async () => {
    const [nearSocket, farSocket] = await socketPair();
    const near = peer(streamTransport(nearSocket));
    const controller = new AbortController();
    const sending = near.link.send(0, 'cancelled', Buffer.alloc(100 * MIB), { signal: controller.signal });
    await vi.waitFor(() => expect(nearSocket.writableLength).toBeGreaterThan(0), 30_000);
    expect(nearSocket.writableLength).toBeLessThan(2 * MIB);
    expect(near.link.queuedBytes).toBeGreaterThan(50 * MIB);
    controller.abort(new Error('enough'));
    await expect(sending).rejects.toThrow('enough');
    expect(near.link.queuedBytes).toBeLessThan(2 * MIB);

    // The cancelled body took all the credit, so this shows that it came back.
    const far = peer(streamTransport(farSocket));
    await near.link.send(0, 'next');
    await far.received(1);
    expect(far.heads()).toEqual(['next']);
  });

  test('other channels go on during a large transfer', async () => {
    const [near, far] = (await socketPair()).map((socket) => peer(streamTransport(socket)));
    near.link.post(0, 'large', Buffer.alloc(8 * MIB));
    near.link.post(1, 'small');
    await far.received(2);
    expect(far.heads()).toEqual(['small', 'large']);
  });

  test.each([
    ['a frame', rawMessage(Buffer.alloc(100)).subarray(0, 50)],
    ['a body', Buffer.concat([rawFrame(1, 0, 200, HEAD), rawFrame(2, 0, 0, Buffer.alloc(100))])],
  ])('a close inside %s delivers only whole messages', async (_place, partial) => {
    const [nearSocket, farSocket] = await socketPair();
    const far = peer(streamTransport(farSocket));
    nearSocket.end(Buffer.concat([rawMessage(), partial]));
    expect((await far.closed).code).toBe('LINK_CLOSED');
    expect(far.heads()).toEqual(['head']);
  });

  test('what was read before a reset is delivered, even to a link attached later', async () => {
    const [nearSocket, farSocket] = await socketPair();
    const transport = streamTransport(nearSocket);
    farSocket.write(rawMessage());
    await vi.waitFor(() => expect(nearSocket.readableLength).toBeGreaterThan(0), 30_000);
    farSocket.resetAndDestroy();
    await once(nearSocket, 'error');
    const near = peer(transport);
    expect((await near.closed).code).toBe('LINK_CLOSED');
    expect(near.heads()).toEqual(['head']);
  });

  test('a peer that vanishes without closing is noticed', async () => {
    const [socket] = await socketPair();
    expect((await peer(streamTransport(socket), { silenceMs: 60 }).closed).code).toBe('LINK_SILENT');
  });

  test('an orderly close gives up on a peer that does not read', async ({ onTestFinished }) => {
    const [socket] = await socketPair();
    const near = peer(streamTransport(socket));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    near.link.post(0, 'large', Buffer.alloc(60 * MIB));
    near.link.close();
    vi.advanceTimersByTime(LIMITS.closeMs);
    expect((await near.closed).message).toContain('in time');
    expect(socket.destroyed).toBe(true);
  });

  test('an idle peer answers pings, and a stall of this process is not blamed on it', async () => {
    const [nearSocket, farSocket] = await socketPair();
    const near = peer(streamTransport(nearSocket), { silenceMs: 120 });
    const far = peer(streamTransport(farSocket));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    const tenPongsBytes = 10 * rawFrame(6, 0, 0).length;
    await vi.waitFor(() => expect(nearSocket.bytesRead).toBeGreaterThan(tenPongsBytes), { timeout: 30_000 });
    near.link.close();
    expect(await Promise.all([near.closed, far.closed])).toEqual([undefined, undefined]);
  });
});

test.each(['TCP', 'TLS'])(
  'over %s, what a peer sent before it died is read, though a write fails first',
  async (kind) => {
    const [near, far] = await socketPair();
    const key = Buffer.alloc(32, 1);
    const [own, other] = kind === 'TLS' ? await Promise.all([connectTls(near, key), acceptTls(far, key)]) : [near, far];
    const { link, messages, closed } = peer(streamTransport(own));
    await new Promise((resolve) => setTimeout(resolve, 20));
    other.setNoDelay(true).write(rawMessage(Buffer.from('last words')));
    far.resetAndDestroy();
    link.post(0, 'too late');
    expect(await closed).toMatchObject({
      code: 'LINK_CLOSED',
      cause: { code: expect.stringMatching(/EPIPE|ECONNRESET/) },
    });
    expect(messages.map(({ body }) => String(body))).toEqual(['last words']);
  },
);
