import { randomBytes } from 'node:crypto';
import { LIMITS } from '@taskvisor/wire';
import { describe, expect, test } from 'vitest';
import { MIB, peer, TRANSPORTS } from './peers.js';

describe.each(Object.entries(TRANSPORTS))('a link over %s', (_name, connect) => {
  async function pair(nearOptions = {}, farOptions = {}) {
    const [near, far] = await connect();
    return [peer(near, nearOptions), peer(far, farOptions)];
  }

  test('delivers heads and bodies of every size, in order', async () => {
    const [near, far] = await pair();
    const bodies = [0, 1, 16_384, 16_385, 262_144, 262_145, 3 * MIB, 5].map((size) => randomBytes(size));
    const head = { text: `\ufeff${'é'.repeat(250_000)}`, list: [1.5, null, true], bytes: new Uint8Array([1]) };
    await Promise.all(bodies.map((body) => near.link.send(15, head, body)));
    const messages = await far.received(bodies.length);
    expect(messages.map(({ body }, index) => bodies[index].equals(body))).toEqual(bodies.map(() => true));
    for (const message of messages) expect(message).toMatchObject({ channel: 15, head });
  });

  test('holds the sender back on one channel until the receiver releases', async () => {
    const [near, far] = await pair();
    const body = Buffer.alloc(16 * MIB);
    for (let index = 0; index < 4; index++) await near.link.send(1, index, body);
    const controller = new AbortController();
    const cancelled = near.link.send(1, 'cancelled', body, { signal: controller.signal });
    const waiting = near.link.send(1, 'waiting');
    await near.link.send(2, 'other');
    await far.received(5);
    expect(far.heads()).toEqual([0, 1, 2, 3, 'other']);
    expect([far.link.isStarved(1), far.link.isStarved(2)]).toEqual([true, false]);

    controller.abort('enough');
    await expect(cancelled).rejects.toBe('enough');
    far.link.release(far.messages[0]);
    far.link.release(far.messages[0]);
    expect(far.link.isStarved(1)).toBe(false);
    await waiting;
    expect((await far.received(6))[5].head).toBe('waiting');
    expect(near.link.queuedBytes).toBe(0);
  });

  test('bounds tiny messages, and goes on after the smallest release', async () => {
    const [near, far] = await pair();
    near.link.post(0, 'large', Buffer.alloc(LIMITS.unreadBytes - 1000));
    for (let index = 0; index < 10; index++) near.link.post(0, index);
    await far.received(4);
    expect([far.messages.length, far.link.isStarved(0)]).toEqual([4, true]);
    far.link.release(far.messages[1]);
    expect((await far.received(5))[4].head).toBe(3);
  });

  test('passes a value larger than the credit, and more after it', async () => {
    const [near, far] = await pair({}, { onMessage: (message, link) => link.release(message) });
    await near.link.send(0, 'small');
    await near.link.send(0, 'large', Buffer.alloc(LIMITS.unreadBytes + MIB));
    await near.link.send(0, 'after');
    await far.received(3);
    expect(far.heads()).toEqual(['small', 'large', 'after']);
  });

  test('rejects sends that pile up, and those left when it closes', async () => {
    const [near, far] = await pair();
    await near.link.send(0, 'all the credit', Buffer.alloc(LIMITS.unreadBytes));
    const body = Buffer.allocUnsafe(LIMITS.unfinishedSendBytes);
    const waiting = near.link.send(0, 'waits', body);
    await expect(near.link.send(0, 'too many')).rejects.toMatchObject({ code: 'SEND_OVERFLOW' });
    await near.link.send(1, 'another channel');
    far.link.abort();
    await expect(waiting).rejects.toMatchObject({ code: 'LINK_CLOSED' });
    expect((await near.closed).code).toBe('LINK_CLOSED');
  });

  test('refuses a head that no frame could hold, and goes on', async () => {
    const [near, far] = await pair();
    await expect(near.link.send(0, 'x'.repeat(MIB))).rejects.toMatchObject({ code: 'VALUE_TOO_LARGE' });
    near.link.post(0, 'next');
    expect((await far.received(1))[0].head).toBe('next');
  });

  test('writes what is queued before an orderly close', async () => {
    const [near, far] = await pair();
    near.link.post(0, 'large', Buffer.alloc(8 * MIB));
    near.link.post(0, 'last');
    near.link.close();
    near.link.close();
    near.link.post(0, 'too late');
    await expect(near.link.send(0, 'too late')).rejects.toMatchObject({ code: 'LINK_CLOSED' });
    expect(await Promise.all([near.closed, far.closed])).toEqual([undefined, undefined]);
    expect(far.heads()).toEqual(['large', 'last']);
  });

  test('is aborted by a handler that throws', async () => {
    const [near, far] = await pair({}, { onMessage: () => JSON.parse('{') });
    near.link.post(0, 'first');
    near.link.post(0, 'second');
    expect(await far.closed).toMatchObject({ code: 'LINK_CLOSED', cause: expect.any(SyntaxError) });
    expect(far.heads()).toEqual(['first']);
    expect((await near.closed).code).toBe('LINK_CLOSED');
  });

  test('reports a transport that was closed before it began', async () => {
    const [near, far] = await connect();
    near.close();
    await peer(far).closed;
    expect((await peer(near).closed).code).toBe('LINK_CLOSED');
  });
});
