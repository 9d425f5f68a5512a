import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { VisorError } from '@taskvisor/base';
import { acceptTls, connectTls } from '@taskvisor/wire';
import { expect, test } from 'vitest';
import { reach, watchForReset } from '../../src/links/reach.js';

test.each([
  ['closed', 'VISOR_GONE', (far) => far.end('last')],
  ['reset', 'NODE_UNREACHABLE', (_, raw) => raw.resetAndDestroy()],
  ['reset just after data', 'NODE_UNREACHABLE', (far, raw) => far.write('last') + raw.resetAndDestroy()],
])('a port that refuses, of a visor absent from NATS, whose link was %s, gives %s', async (_, code, breakLink) => {
  const key = randomBytes(32);
  const server = createServer({ noDelay: true }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  const route = { node: 'b', instance: 'i', host: '127.0.0.1', port, job: 'j', silenceMs: 60_000, isDirect: true };
  const socket = connect(port, route.host);
  const [[raw]] = await Promise.all([once(server, 'connection'), once(socket, 'connect')]);
  server.close();
  const [near, far] = await Promise.all([connectTls(socket, key), acceptTls(raw, key)]);
  for (const end of [near, far]) end.on('error', () => {}).resume();
  far.write('first');
  // As a transport does, without writing to it again.
  watchForReset(near, route).on('end', () => near.destroy());
  await once(near, 'data');

  // TLS would put off a write that is made while it reads.
  await nextTurn();
  breakLink(far, raw);
  await new Promise((resolve) => near.once('close', resolve));
  const relayEndpoint = () => Promise.reject(new VisorError('VISOR_ABSENT', 'it is not connected'));
  const target = { from: 1, to: 2, key, relayEndpoint, signal: new AbortController().signal };
  await expect(reach(route, target, 0)).rejects.toMatchObject({ code });
});
