import { expect, onTestFinished, test, vi } from 'vitest';
import { encodeMember } from '../src/membership/member.js';
import { Connection } from '../src/nats/connection.js';
import { subjectKey } from '../src/nats/subjects.js';
import { memberNamed, startTestServer } from './test-server.js';

const HOUR_MS = 3_600_000;

/** A server, and a way to leave an entry behind as a visor does that ends without a word. */
async function startRoster() {
  const server = await startTestServer();
  const connection = await Connection.open(server.nodeToken);
  onTestFinished(() => connection.close());
  const store = (member, name = member.node.name) =>
    connection.jetStream.publish(connection.subjects.roster(subjectKey(name)), encodeMember(member));
  return { server, connection, store, operator: await server.operator() };
}

const kindsOf = ({ silent }) => silent.map(({ member, kind }) => `${member.node.name} ${kind}`);

test('the roster tells the ways of being away apart, and a sweep keeps those who are missed', async () => {
  const { server, connection, store, operator } = await startRoster();
  const [live, stopped] = await Promise.all([server.node(), server.node()]);
  await Promise.all([live.announce(memberNamed('live')), stopped.announce(memberNamed('stopped'))]);
  await stopped.close();
  await store(memberNamed('crashed'));
  await store({ ...memberNamed('old'), features: undefined });
  await store(memberNamed('other'), 'misfiled');
  await store({ ...memberNamed('frozen'), features: undefined });
  const frozen = connection.nats.subscribe(connection.subjects.who(subjectKey('frozen')));
  await connection.nats.flush();

  const roster = await operator.roster();
  expect(roster.live.map(({ node }) => node.name)).toEqual(['live']);
  expect(kindsOf(roster)).toEqual(['crashed disconnected', 'frozen unresponsive', 'old vanished']);
  for (const { lastSeenMs } of roster.silent) expect(Math.abs(Date.now() - lastSeenMs)).toBeLessThan(HOUR_MS);

  frozen.unsubscribe();
  await connection.nats.flush();
  const names = async () => (await operator.rosterNames()).sort();
  await operator.sweepRoster(Date.now());
  expect(await names()).toEqual(['crashed', 'frozen', 'live', 'misfiled', 'old']);
  await operator.sweepRoster(Date.now() + 2 * HOUR_MS);
  expect(await names()).toEqual(['crashed', 'live']);
  await operator.forget('crashed');
  expect(await names()).toEqual(['live']);
});

test('watchers hear a farewell, and a visor whose name was taken says none for its successor', async () => {
  const { server, store, operator } = await startRoster();
  const left = [];
  operator.watchMembers((member) => member.left && left.push([member.node.name, member.status.draining]));
  const [displaced, stopped] = await Promise.all([server.node(), server.node()]);
  await Promise.all([displaced.announce(memberNamed('a')), stopped.announce(memberNamed('b'))]);
  await store(memberNamed('a'));
  await displaced.close();
  await stopped.close();
  await vi.waitFor(() => expect(left).toEqual([['b', true]]), 10_000);
  await vi.waitFor(async () => expect(kindsOf(await operator.roster())).toEqual(['a disconnected']), 10_000);
});

test('a visor that has claimed its name, and does not answer to it yet, is live', async () => {
  const { connection, store, operator } = await startRoster();
  const member = memberNamed('a');
  connection.nats.subscribe(connection.subjects.ping(subjectKey(member.instance)), {
    callback: (_, message) => message.respond(encodeMember(member)),
  });
  await store(member);
  expect(await operator.roster()).toEqual({ live: [member], silent: [] });
});
