import { expect, onTestFinished, test, vi } from 'vitest';
import { decodeMember, encodeMember } from '../src/membership/member.js';
import { Connection } from '../src/nats/connection.js';
import { subjectKey } from '../src/nats/subjects.js';
import { memberNamed, startTestServer } from './test-server.js';

test('members are listed by name, announced to watchers, and gone once they close', async () => {
  const server = await startTestServer();
  const operator = await server.operator();
  const seen = new Set();
  operator.watchMembers((member) => seen.add(member.node.name));
  expect(await operator.members()).toEqual([]);

  const [ten, two] = [memberNamed('box.10'), memberNamed('box.2')];
  const [first, second] = await Promise.all([server.node(), server.node()]);
  await Promise.all([first.announce(ten), second.announce(two)]);
  expect(await operator.members()).toEqual([two, ten]);
  expect(seen).toEqual(new Set(['box.10', 'box.2']));

  await first.close();
  await vi.waitFor(async () => expect(await operator.members()).toEqual([two]), 10_000);
});

test('of visors that claim one name together, one wins, and the name is free when it has gone', async () => {
  const server = await startTestServer();
  const planes = await Promise.all([1, 2, 3, 4].map(() => server.node()));
  const claims = await Promise.allSettled(planes.map((plane) => plane.announce(memberNamed('a'))));
  expect(claims.flatMap((claim) => claim.reason?.code ?? [])).toEqual(['NAME_TAKEN', 'NAME_TAKEN', 'NAME_TAKEN']);

  await planes[claims.findIndex((claim) => claim.status === 'fulfilled')].close();
  const next = await server.node();
  const member = memberNamed('a');
  await next.announce(member);
  expect(await next.members()).toEqual([member]);
});

test('a node that answers with nonsense, or under a name not its own, is skipped', async () => {
  const server = await startTestServer();
  const connection = await Connection.open(server.nodeToken);
  onTestFinished(() => connection.close());
  const { nats, subjects, jetStream } = connection;
  for (const [name, answer] of Object.entries({ a: Buffer.from('null'), b: encodeMember(memberNamed('c')) })) {
    nats.subscribe(subjects.who(subjectKey(name)), { callback: (_, message) => message.respond(answer) });
    await jetStream.publish(subjects.roster(subjectKey(name)), answer);
  }
  const node = await server.node();
  const member = memberNamed('a2');
  await node.announce(member);
  expect(await node.members()).toEqual([member]);
});

test.each([
  { name: '../up' },
  { region: '\u001b[2J' },
  { labels: { name: 'other' } },
  { labels: { a: 1 } },
  { labels: null },
  { cpus: 0 },
  { cpus: '2' },
])('a record with %j is malformed', (change) => {
  const member = memberNamed('a');
  expect(decodeMember(encodeMember(member))).toEqual(member);
  expect(decodeMember(encodeMember({ ...member, node: { ...member.node, ...change } }))).toBeUndefined();
});

test('a command reaches one run of a visor, and every way of failing names the node', async () => {
  const server = await startTestServer();
  const [operator, node] = await Promise.all([server.operator(), server.node()]);
  const member = memberNamed('a');
  node.serve(member, async (payload) => {
    const text = Buffer.from(payload).toString();
    if (text === 'throw') throw new Error('broken');
    return text === 'hang' ? new Promise(() => {}) : Buffer.from(text.toUpperCase());
  });
  await node.announce(member);
  const send = (to, text, timeoutMs = 10_000) => operator.request(to, Buffer.from(text), timeoutMs);

  await expect(send(member, 'hang', 50)).rejects.toThrow('Node a did not answer within 50 ms');
  await expect(send(member, 'throw')).rejects.toThrow('Node a could not handle a command: broken');
  await expect(send(memberNamed('a'), 'hi')).rejects.toMatchObject({ code: 'NODE_UNREACHABLE' });
  expect(Buffer.from(await send(member, 'hi')).toString()).toBe('HI');
});

test('time in which the master computes does not count against a visor', async () => {
  const server = await startTestServer();
  const [operator, node] = await Promise.all([server.operator(), server.node()]);
  const member = memberNamed('a');
  node.serve(member, async (payload) => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
    return payload;
  });
  await node.announce(member);
  expect([...(await operator.request(member, Uint8Array.of(7), 1000))]).toEqual([7]);
});
