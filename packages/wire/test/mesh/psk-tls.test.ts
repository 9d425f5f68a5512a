import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Duplex } from 'node:stream';
import { expect, test } from 'vitest';
import { acceptTls, connectTls } from '../../src/mesh/psk-tls.js';

function tappedPipe() {
  const seen = [];
  const ends = [0, 1].map(
    (side) =>
      new Duplex({
        read() {},
        write(chunk, _, done) {
          seen.push(chunk);
          setImmediate(() => {
            ends[1 - side].push(chunk);
            done();
          });
        },
        destroy(error, done) {
          setImmediate(() => ends[1 - side].destroy());
          done(error);
        },
      }),
  );
  return { ends, seen };
}

test('two holders of a key talk over any duplex, and the pipe shows none of it', async () => {
  const { ends, seen } = tappedPipe();
  const key = randomBytes(32);
  const [client, server] = await Promise.all([connectTls(ends[0], key), acceptTls(ends[1], key)]);
  client.write('a private word');
  expect(String(await once(server, 'data'))).toBe('a private word');
  expect(client.getProtocol()).toBe('TLSv1.3');
  expect(Buffer.concat(seen).includes('private')).toBe(false);
  client.destroy();
  await once(server, 'close');
});

test('with different keys, both sides fail', async () => {
  const { ends } = tappedPipe();
  const outcomes = await Promise.allSettled([
    connectTls(ends[0], randomBytes(32)),
    acceptTls(ends[1], randomBytes(32)),
  ]);
  expect(outcomes.map((outcome) => outcome.reason?.code)).toEqual(['HANDSHAKE_FAILED', 'HANDSHAKE_FAILED']);
});

test.each([connectTls, acceptTls])('destroying the pipe ends a handshake that is waiting (%#)', async (open) => {
  const { ends } = tappedPipe();
  const opening = open(ends[0], randomBytes(32));
  ends[0].destroy();
  await expect(opening).rejects.toMatchObject({ code: 'HANDSHAKE_FAILED' });
});
