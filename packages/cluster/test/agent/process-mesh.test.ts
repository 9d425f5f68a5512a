import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { VisorError } from '@taskvisor/base';
import { encodeAnswer, Link, readPreamble } from '@taskvisor/wire';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ProcessMesh } from '../../src/agent/process-mesh.js';
import { planMesh } from '../../src/links/mesh-plan.js';

const key = randomBytes(32);
const until = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 5 });

/** An agent behind a port of its own. `door` stands for its visor, and can be replaced. */
async function startAgent(id) {
  const mesh = new ProcessMesh(key, { instance: `node-${id}`, host: '127.0.0.1', port: await startRelayDoor() });
  const sockets = [];
  const agent = {
    id,
    calls: 0,
    events: [],
    heard: [],
    openSockets: () => sockets.filter((socket) => !socket.destroyed).length,
    cut() {
      for (const socket of sockets) socket.destroy();
    },
    welcome: (socket, from) => socket.write(encodeAnswer(), () => mesh.take(socket, from)),
    door: (socket, from) => agent.welcome(socket, from),
    join(group, silenceMs = 15_000) {
      const members = group.map(({ id }) => ({ agent: id, node: `node-${id}` }));
      const routeTo = (node) => {
        const { port } = group.find(({ id }) => node === `node-${id}`);
        return { node, instance: node, host: '127.0.0.1', port, job: 'job', silenceMs, isDirect: true };
      };
      return mesh.join(planMesh(members, routeTo)[group.indexOf(agent)], {
        linked(peer, transport) {
          agent.events.push(`linked ${peer}`);
          const closed = (error) => agent.events.push(`closed ${error.code}`);
          agent.link = new Link(transport, { message: ({ head }) => agent.heard.push(head), closed });
          agent.link.post(0, `from ${id}`);
          onTestFinished(() => agent.link.abort());
        },
        unreachable(peer, error) {
          agent.events.push(`${error.code} ${peer}`);
          agent.error = error;
        },
      });
    },
  };
  agent.server = createServer(async (socket) => {
    sockets.push(socket.on('error', () => socket.destroy()));
    const preamble = await readPreamble(socket).catch(() => undefined);
    if (!preamble?.proves(key)) return socket.destroy();
    agent.door(socket, preamble.from);
    agent.calls++;
  });
  await once(agent.server.listen(0, '127.0.0.1'), 'listening');
  agent.port = agent.server.address().port;
  onTestFinished(() => {
    agent.server.close();
    for (const socket of sockets) socket.destroy();
  });
  return agent;
}

/** It finds no visor on NATS. */
async function startRelayDoor() {
  const door = createServer((socket) => refuse('VISOR_ABSENT')(socket.on('error', () => {}).resume()));
  await once(door.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void door.close());
  return door.address().port;
}

const startPair = () => Promise.all([startAgent(1), startAgent(2)]);
const refuse = (code) => (socket) => socket.end(encodeAnswer(new VisorError(code, 'No.')));

async function expectOneLink([low, high]) {
  await until(() => low.heard.length > 0 && high.heard.length > 0 && low.openSockets() + high.openSockets() === 1);
  expect([low.events, high.events]).toEqual([['linked 2'], ['linked 1']]);
  expect([low.heard, high.heard]).toEqual([['from 2'], ['from 1']]);
}

test.each([0, 1])('crossing calls leave one link when the call to member %i is let in first', async (first) => {
  const pair = await startPair();
  const waiting = [];
  for (const [index, agent] of pair.entries()) {
    agent.door = (socket, from) => (waiting[index] = () => agent.welcome(socket, from));
    agent.join(pair).dial(3 - agent.id);
  }
  await until(() => waiting[0] && waiting[1]);
  waiting[first]();
  setImmediate(waiting[1 - first]);
  await expectOneLink(pair);
});

test('a link that is cut goes on over one connection, until a visor says that its agent has ended', async () => {
  const pair = await startPair();
  for (const agent of pair) agent.join(pair).dial(3 - agent.id);
  await expectOneLink(pair);
  for (let n = 1; n <= 20; n++) {
    for (const agent of pair) agent.link.post(0, n);
    for (const agent of pair) agent.cut();
    await until(() => pair.every(({ heard }) => heard.length > n));
  }
  await until(() => pair[0].openSockets() + pair[1].openSockets() === 1);
  expect(pair[0].heard).toEqual(['from 2', ...Array.from({ length: 20 }, (_, at) => at + 1)]);

  for (const agent of pair) agent.door = refuse('UNKNOWN_AGENT');
  for (const agent of pair) agent.cut();
  await until(() => pair[0].events.length > 1);
  expect(pair[0].events).toEqual(['linked 2', 'closed AGENT_ENDED']);
});

test('a call to an agent that has not joined waits for it', async () => {
  const pair = await startPair();
  pair[0].join(pair).dial(2);
  await until(() => pair[1].calls === 1);
  pair[1].join(pair);
  await expectOneLink(pair);
});

test('a call that a crowded visor drops is made again', async () => {
  const pair = await startPair();
  pair[1].door = (socket, from) => (pair[1].calls === 0 ? socket.destroy() : pair[1].welcome(socket, from));
  pair[1].join(pair);
  pair[0].join(pair).dial(2);
  await expectOneLink(pair);
});

test("an agent whose own call is refused still takes the peer's call that it holds", async () => {
  const pair = await startPair();
  pair[1].door = (socket) => until(() => pair[0].calls === 1).then(() => setImmediate(refuse('UNKNOWN_AGENT'), socket));
  pair[0].join(pair).dial(2);
  pair[1].join(pair).dial(1);
  await expectOneLink(pair);
});

test.each([
  ['has no such agent', (agent) => (agent.door = refuse('UNKNOWN_AGENT'))],
  ['has no such job', (agent) => (agent.door = refuse('UNKNOWN_JOB'))],
  ['has left NATS and refuses connections', (agent) => agent.server.close()],
])('a visor that %s means that the agent has ended', async (_, breakIt) => {
  const pair = await startPair();
  breakIt(pair[1]);
  pair[0].join(pair).dial(2);
  await until(() => pair[0].error);
  expect(pair[0].events).toEqual(['AGENT_ENDED 2']);
});

test('a silent visor is unreachable, and a later call from its agent is told so', async () => {
  const pair = await startPair();
  pair[1].door = () => {};
  pair[0].join(pair, 200).dial(2);
  await until(() => pair[0].error);
  expect(pair[0].error.message).toContain(`Open TCP port ${pair[1].port} on 127.0.0.1`);
  pair[1].join(pair).dial(1);
  await until(() => pair[1].error);
  expect(pair.map(({ events }) => events)).toEqual([['NODE_UNREACHABLE 2'], ['NODE_UNREACHABLE 1']]);
});

test("an agent of another group gets no link, though it holds the job's key", async () => {
  const [member, stranger] = await startPair();
  member.join([member]);
  stranger.join([member, stranger]).dial(1);
  await until(() => stranger.error);
  expect([member.events, stranger.events]).toEqual([[], ['AGENT_ENDED 1']]);
});
