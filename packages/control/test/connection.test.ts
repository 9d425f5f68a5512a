import { once } from 'node:events';
import { createServer } from 'node:net';
import { TLSSocket } from 'node:tls';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createCertificates } from '../../visor/src/server/certificates.js';
import { openControlPlane } from '../src/compose/control-plane.js';
import { Connection } from '../src/nats/connection.js';
import { memberNamed, startTestServer } from './test-server.js';

/** Greets as NATS does, and records what clients say after that. */
async function startMock(tls?: { cert: string; key: string }) {
  const heard: Buffer[] = [];
  const closed: Promise<unknown>[] = [];
  const server = createServer((plain) => {
    plain.on('error', () => {});
    plain.write(`INFO ${JSON.stringify({ version: '2.9.10', proto: 1, tls_required: tls !== undefined })}\r\n`);
    const socket = tls ? new TLSSocket(plain, { isServer: true, ...tls }) : plain;
    socket.on('data', (data) => heard.push(data)).on('error', () => {});
    closed.push(new Promise((resolve) => socket.once('close', resolve)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return {
    servers: [`127.0.0.1:${server.address().port}`],
    heard: () => Promise.all(closed).then(() => Buffer.concat(heard).toString()),
  };
}

test('only a server with a certificate from the pinned CA is sent the password', async () => {
  const { token, identity } = await startTestServer();
  const other = await createCertificates(identity.clusterId);
  const impostors = [
    undefined,
    { cert: `${other.server}\n${other.authority}`, key: other.serverKey },
    { cert: `${other.server}\n${identity.authority}`, key: other.serverKey },
  ];
  for (const tls of impostors) {
    const { servers, heard } = await startMock(tls);
    await expect(openControlPlane({ ...token, servers })).rejects.toMatchObject({ code: 'WRONG_CLUSTER' });
    expect(await heard()).toBe('');
  }

  // This one never answers, so it also shows that the attempt ends and leaves no socket open.
  const genuine = await startMock({ cert: `${identity.server}\n${identity.authority}`, key: identity.serverKey });
  await expect(openControlPlane({ ...token, servers: genuine.servers })).rejects.toThrow('no answer within');
  expect(await genuine.heard()).toContain(token.password);
});

test('a wrong password and a stopped server each have their own error', async () => {
  const server = await startTestServer();
  await expect(openControlPlane({ ...server.token, password: '00' })).rejects.toMatchObject({ code: 'TOKEN_REFUSED' });
  await server.close();
  await expect(openControlPlane(server.token)).rejects.toThrow(`127.0.0.1:${server.port}: connection refused`);
});

test("a node's user cannot write the charter or code, change streams or read an operator's replies", async () => {
  const connection = await Connection.open((await startTestServer()).nodeToken);
  onTestFinished(() => connection.close());
  const { nats, subjects } = connection;
  const refusal = { code: 'PERMISSIONS_VIOLATION' };
  for (const subject of [subjects.charter, subjects.code('x'), `$JS.API.STREAM.PURGE.${subjects.codeStream}`]) {
    await expect(nats.request(subject, undefined, { timeout: 10_000 })).rejects.toMatchObject(refusal);
  }
  const replies = nats.subscribe(subjects.inbox('operator.>'));
  await expect(replies[Symbol.asyncIterator]().next()).rejects.toMatchObject(refusal);
});

test('membership, commands and code all come back after NATS is killed', async () => {
  const server = await startTestServer();
  const changes: boolean[] = [];
  const [operator, node] = await Promise.all([
    server.operator(),
    server.node({ onConnection: (up) => changes.push(up) }),
  ]);
  const member = memberNamed('a');
  node.serve(member, async (payload) => payload);
  await node.announce(member);
  await operator.code.put('digest', [Buffer.from('code')]);

  process.kill(server.pid, 'SIGKILL');
  await vi.waitFor(() => expect(changes).toEqual([false, true]), 20_000);
  await vi.waitFor(async () => expect(await operator.members()).toEqual([member]), 20_000);
  expect([...(await operator.request(member, Uint8Array.of(7), 10_000))]).toEqual([7]);
  expect(await operator.code.has('digest')).toBe(true);
  expect(server.lines[0]).toContain('was ended by SIGKILL');
});

test('closing ends while NATS is frozen under an upload, and fails the upload', async () => {
  const server = await startTestServer();
  const operator = await server.operator();
  process.kill(server.pid, 'SIGSTOP');
  const upload = operator.code.put('digest', [Buffer.alloc(200_000)]).catch((error) => error);
  await new Promise(setImmediate);
  await operator.close();
  await operator.close();
  expect(await upload).toMatchObject({ code: 'CLUSTER_UNREACHABLE' });
});
