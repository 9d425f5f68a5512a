import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { agent, range } from 'taskvisor';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../cluster/rig.js';
import { inBothModes } from '../modes.js';
import * as agents from './agents.js';

const { blockUntil, ENTRY, failureOf, MIB } = agents;
const SYSTEM_TYPES = ['started', 'stopped', 'aborted', 'error', 'shutdown', 'undelivered'];

async function readAll(group) {
  const messages = [];
  for await (const message of group) messages.push(message);
  return messages;
}

const typesFrom = (messages, id) => messages.filter(({ from }) => from === id).map(({ type }) => type);
const valuesOf = async (group) => (await group.done()).map((end) => (end.ok ? end.value : end.error));

inBothModes((mode) => {
  const cluster = mode.share(ENTRY, { agents: 1 });

  async function spawn(definition, options) {
    const group = await cluster().spawn(definition, options);
    onTestFinished(() => group.kill());
    return group;
  }

  /** A group, and a way to call a method of `self` in one of its agents. */
  async function puppets(count) {
    const group = await spawn(agents.puppet, { agents: count });
    async function call(id, ...words) {
      await group.send(id, 'call', words);
      const { body } = await group.receive('answer', { from: id });
      if (body.error) throw body.error;
      return body.value;
    }
    async function end(id) {
      await group.send(id, 'call', ['return']);
      await group.receive('stopped', { from: id });
    }
    return { group, call, end };
  }

  describe('spawn', () => {
    test('numbers the agents from 1, spreads them evenly, and gives each its args and node', async () => {
      const args = { since: new Date(5), tags: new Set(['a']) };
      const group = await spawn(agents.introduce, { agents: 4, args });
      const ends = await group.done();
      const nodes = await cluster().nodes();

      expect([group.id, group.size]).toEqual([0, 4]);
      expect(ends).toMatchObject([1, 2, 3, 4].map((id) => ({ id, ok: true, value: { id, size: 4, args } })));
      for (const { node, value } of ends) expect(value.node).toEqual(nodes.find(({ name }) => name === node));
      const counts = nodes.map(({ name }) => ends.filter(({ node }) => node === name).length);
      expect(counts.sort()).toEqual(mode.isCluster ? [1, 1, 2] : [4]);
      expect(await group.done()).toEqual(ends);
      expect(group.running()).toEqual([]);
    });

    test.each([
      [{ perNode: 1 }, () => 1],
      [{ perCpu: 2 }, (cpus) => 2 * cpus],
      [{ perCpu: 1, spare: 1 }, (cpus) => Math.max(1, cpus - 1)],
    ])('places %o', async (placement, countFor) => {
      const ends = await (await spawn(agents.introduce, { agents: placement })).done();
      const expected = (await cluster().nodes()).flatMap(({ name, cpus }) => Array(countFor(cpus)).fill(name));
      expect(ends.map(({ node }) => node).sort()).toEqual(expected.sort());
    });

    test('obeys where on a cluster, and ignores it in threads', async () => {
      const values = await valuesOf(await spawn(agents.introduce, { agents: 2, where: { region: 'b' } }));
      const node = mode.isCluster ? { region: 'b' } : { name: 'local' };
      expect(values).toMatchObject([{ node }, { node }]);
      if (mode.isCluster) {
        await expect(spawn(agents.introduce, { where: { region: 'z' } })).rejects.toMatchObject({
          code: 'NO_MATCHING_NODE',
        });
      }
    });

    test('refuses what it cannot start', async () => {
      const late = agent(`late in ${cluster().mode} mode`, () => {});
      for (const [definition, options, code] of [
        [() => {}, {}, 'BAD_DEFINITION'],
        [agents.double, {}, 'BAD_DEFINITION'],
        [late, { agents: 1 }, 'UNKNOWN_DEFINITION'],
        [agents.introduce, { agents: 0 }, 'BAD_OPTION'],
        [agents.introduce, { agents: 1.5 }, 'BAD_OPTION'],
        [agents.introduce, { agnets: 2 }, 'BAD_OPTION'],
        [agents.introduce, { where: 'eu' }, 'BAD_OPTION'],
        [agents.introduce, { agents: 1, args: { save() {} } }, 'VALUE_NOT_SENDABLE'],
      ]) {
        expect.soft(await failureOf(() => spawn(definition, options)), JSON.stringify(options)).toMatchObject({ code });
      }
    });

    test('rejects if an agent cannot load the program', async () => {
      vi.stubEnv('AGENTS_REFUSE_TO_LOAD', 'yes');
      onTestFinished(() => vi.unstubAllEnvs());
      const broken = await mode.connect(ENTRY, { env: ['AGENTS_REFUSE_TO_LOAD'] });
      await expect(broken.spawn(agents.introduce, { agents: 2 })).rejects.toMatchObject({
        code: 'PROGRAM_FAILED',
        message: expect.stringContaining('no licence'),
      });
    });

    test('groups keep apart from each other and from loops', async () => {
      const [one, other] = await Promise.all([puppets(1), puppets(1)]);
      await one.group.send(1, 'note', 'for one');
      await other.group.send(1, 'note', 'for the other');
      expect(await cluster().map([1, 2], agents.double)).toEqual([2, 4]);
      expect((await other.call(1, 'receive', 'note')).body).toBe('for the other');
      await other.group.kill();
      expect((await one.call(1, 'receive', 'note')).body).toBe('for one');
    });

    test('closing the cluster ends every wait', async () => {
      const own = await mode.connect(ENTRY);
      const group = await own.spawn(agents.puppet, { agents: 1 });
      const waiting = failureOf(() => group.receive('never'));
      const done = failureOf(() => group.done());
      await own.close();
      expect(await waiting).toMatchObject({ code: 'CLUSTER_CLOSED' });
      expect(await done).toMatchObject({ code: 'CLUSTER_CLOSED' });
      await expect(own.spawn(agents.puppet)).rejects.toMatchObject({ code: 'CLUSTER_CLOSED' });
    });
  });

  describe('messages', () => {
    test('arrive once and in order between every pair, and a broadcast skips its sender and the master', async () => {
      const group = await spawn(agents.chatter, { agents: 3, args: 2000 });
      const all = [...range(2000)];
      expect(await valuesOf(group)).toEqual([
        { 2: all, 3: all },
        { 1: all, 3: all },
        { 1: all, 2: all },
      ]);
      expect((await readAll(group)).filter(({ type }) => type === 'number')).toEqual([]);
    });

    test('receive takes the oldest match and leaves the rest', async () => {
      const { group, call } = await puppets(3);
      await call(2, 'send', 1, 'a', 'a from 2');
      await call(2, 'send', 1, 'b', 'b from 2');
      await call(2, 'send', 1, 'a', 'another a from 2');
      await call(2, 'send', 1, 'c', 'c from 2');
      expect(await call(1, 'receive', 'c')).toEqual({ type: 'c', from: 2, body: 'c from 2' });
      await call(3, 'send', 1, 'a', 'a from 3');
      expect(await call(1, 'receive', 'a', { from: 3 })).toEqual({ type: 'a', from: 3, body: 'a from 3' });
      expect(await call(1, 'receive', 'b', { from: 3, timeout: 10 })).toBeUndefined();
      expect((await call(1, 'receive', { from: 2 })).body).toBe('a from 2');
      expect((await call(1, 'receive', 'a', { timeout: 0 })).body).toBe('another a from 2');
      expect((await call(1, 'receive')).body).toBe('b from 2');
      expect(await call(1, 'receive', undefined, { timeout: 0 })).toBeUndefined();

      await call(1, 'send', 1, 'memo', 'to myself');
      expect(await call(1, 'receive', 'memo')).toEqual({ type: 'memo', from: 1, body: 'to myself' });

      const body = { list: [1n], bytes: Buffer.from('abc') };
      const sending = group.broadcast('news', body);
      body.list.push(2n);
      body.bytes.fill(0);
      await sending;
      for (const id of [1, 2, 3]) {
        const news = { type: 'news', from: 0, body: { list: [1n], bytes: Buffer.from('abc') } };
        expect(await call(id, 'receive', 'news')).toEqual(news);
      }
    });

    test('a receive that timed out or was aborted takes nothing, and waiters are served in turn', async () => {
      const { group, call } = await puppets(1);
      const controller = new AbortController();
      const aborted = failureOf(() => group.receive('note', { signal: controller.signal }));
      expect(await group.receive('note', { timeout: 10 })).toBeUndefined();
      controller.abort('enough');
      expect(await aborted).toMatchObject({ code: 'ABORTED', name: 'AbortError', cause: 'enough' });

      const waiters = [group.receive('note'), group.receive('note', { timeout: 50_000 })];
      for (const n of [1, 2, 3]) await call(1, 'send', 0, 'note', n);
      expect(await Promise.all(waiters)).toMatchObject([{ body: 1 }, { body: 2 }]);
      await expect(group.receive('note', { signal: controller.signal })).rejects.toMatchObject({ code: 'ABORTED' });
      for await (const first of group) {
        expect(first.type).toBe('started');
        break;
      }
      expect((await group.receive()).body).toBe(3);
    });

    test('a bad call fails alone, in the master and in an agent', async () => {
      const { group, call } = await puppets(1);
      const calls = [
        ...SYSTEM_TYPES.flatMap((type) => [
          ['BAD_MESSAGE_TYPE', 'send', 1, type, 1],
          ['BAD_MESSAGE_TYPE', 'broadcast', type, 1],
        ]),
        ...[2, -1, 0.5, '1', undefined].map((to) => ['BAD_OPTION', 'send', to, 'note', 1]),
        ['BAD_MESSAGE_TYPE', 'send', 1, 7, 1],
        ['BAD_MESSAGE_TYPE', 'receive', ''],
        ['BAD_OPTION', 'receive', 'note', { from: 2 }],
        ['BAD_OPTION', 'receive', 'note', { timeout: -1 }],
        ['BAD_OPTION', 'receive', 'note', { timeuot: 1 }],
        ['BAD_OPTION', 'receive', 'note', { signal: true }],
      ];
      for (const [code, method, ...args] of calls) {
        const label = `${method} ${JSON.stringify(args)}`;
        expect.soft(await failureOf(() => group[method](...args)), label).toMatchObject({ code });
        expect.soft(await failureOf(() => call(1, method, ...args)), label).toMatchObject({ code });
      }
      await expect(group.send(1, 'note', { user: { save() {} } })).rejects.toMatchObject({
        code: 'VALUE_NOT_SENDABLE',
        message: expect.stringContaining('user.save'),
      });
      await group.send(1, '__proto__', 'fine');
      expect(await call(1, 'receive')).toEqual({ type: '__proto__', from: 0, body: 'fine' });
    });

    test.each([10, 20 * MIB])('a send of %i bytes arrives though the sender then computes', async (bytes) => {
      const folder = temporaryFolder();
      const group = await spawn(agents.sendThenCompute, { agents: 2, args: { folder, bytes } });
      expect((await group.receive('data')).body.length).toBe(bytes);
      writeFileSync(join(folder, '0'), '');
      expect(await valuesOf(group)).toEqual([undefined, bytes]);
    });
  });

  describe('system messages', () => {
    test('started comes first, error in its place, and stopped after all that was sent', async () => {
      const group = await spawn(agents.narrator, { agents: 2 });
      const messages = await readAll(group);
      for (const { id, node } of await group.done()) {
        expect(messages.filter(({ from }) => from === id)).toMatchObject([
          { type: 'started', body: { name: node, cpus: expect.any(Number) } },
          { type: 'line', body: 1 },
          { type: 'error', body: { name: 'RangeError', message: 'low on ink' } },
          { type: 'line', body: 2 },
          { type: 'stopped', body: `the end of ${id}` },
        ]);
      }
      expect(await readAll(group)).toEqual([]);
    });

    test("shutdown follows the master's messages, aborts the signal, and ends nothing by itself", async () => {
      const { group, call } = await puppets(2);
      expect(await call(1, 'aborted')).toBe(false);
      await group.send(1, 'call', ['iterate', 3]);
      await group.send(1, 'note', 'before');
      await group.shutdown();
      await group.shutdown();
      await group.send(1, 'note', 'after');
      expect((await group.receive('answer')).body.value).toMatchObject([
        { body: 'before' },
        { type: 'shutdown', from: 0 },
        { body: 'after' },
      ]);
      expect([await call(1, 'aborted'), await call(2, 'aborted')]).toEqual([true, true]);
      expect(group.running()).toEqual([1, 2]);
    });

    test('undelivered names what an agent left unread, and what was sent after its end', async () => {
      const { group, call, end } = await puppets(2);
      await call(2, 'send', 1, 'unread', 1);
      await call(2, 'send', 1, 'read', 2);
      await call(1, 'receive', 'read');
      await group.send(1, 'ignored', 3);
      await end(1);
      expect(await call(2, 'receive', 'undelivered')).toMatchObject({ body: { to: 1, type: 'unread' } });
      expect(await group.receive('undelivered')).toMatchObject({ body: { to: 1, type: 'ignored' } });

      await call(2, 'send', 1, 'late', 4);
      await group.send(1, 'later', 5);
      expect((await call(2, 'receive', 'undelivered')).body).toEqual({ to: 1, type: 'late' });
      expect((await group.receive('undelivered')).body).toEqual({ to: 1, type: 'later' });
      expect(await call(2, 'receive', 'undelivered', { timeout: 0 })).toBeUndefined();
      expect(await group.receive('undelivered', { timeout: 0 })).toBeUndefined();
    });
  });

  describe('endings', () => {
    test('an agent that fails gives one aborted, with the cause', async () => {
      const causes = {
        throw: { name: 'RangeError', code: 'QUOTA', stack: expect.stringMatching(/agents\.ts:\d+/) },
        'throw a string': { message: expect.stringContaining('just text') },
        'throw later': { message: expect.stringContaining('JSON') },
        exit: { code: 'AGENT_DIED', message: expect.stringContaining('3') },
        'return a function': { code: 'VALUE_NOT_SENDABLE', message: expect.stringContaining('save') },
        // In threads the signal would end the master too.
        ...(mode.isCluster && { signal: { code: 'AGENT_DIED', message: expect.stringContaining('SIGKILL') } }),
      };
      const group = await spawn(agents.mortal, { agents: Object.keys(causes).length, args: Object.keys(causes) });
      const messages = await readAll(group);
      const ends = await group.done();

      expect(ends).toMatchObject(Object.values(causes).map((error) => ({ ok: false, error })));
      for (const { id, error } of ends) {
        expect(typesFrom(messages, id)).toEqual(['started', 'last words', 'aborted']);
        expect(messages.findLast(({ from }) => from === id).body).toEqual(error);
        expect(error).toBeInstanceOf(Error);
      }
    });

    test('kill ends busy and waiting agents, once each', async () => {
      const group = await spawn(agents.stubborn, { agents: 2 });
      await group.receive('ready', { from: 1 });
      await group.receive('ready', { from: 2 });
      await Promise.all([group.kill(), group.kill()]);
      const messages = await readAll(group);

      for (const id of [1, 2]) expect(typesFrom(messages, id)).toEqual(['started', 'aborted']);
      expect(await group.done()).toMatchObject(Array(2).fill({ ok: false, error: { code: 'AGENT_KILLED' } }));
      expect(group.running()).toEqual([]);
    });

    test('nobody waits for an agent that has ended, once its messages are read', async () => {
      const { group, call, end } = await puppets(3);
      await call(1, 'send', 2, 'note', 'kept');
      await call(1, 'send', 0, 'note', 'kept');
      await end(1);
      const ended = { code: 'AGENT_ENDED', agent: 1, message: expect.stringMatching(/agent 1\b/i) };

      expect((await call(2, 'receive', 'note', { from: 1 })).body).toBe('kept');
      expect((await group.receive('note', { from: 1 })).body).toBe('kept');
      await expect(group.receive('note', { from: 1 })).rejects.toMatchObject(ended);
      // Agent 3 never had a link to agent 1.
      for (const id of [2, 3]) await expect(call(id, 'receive', 'note', { from: 1 })).rejects.toMatchObject(ended);
      expect([group.running(), await call(2, 'running')]).toEqual([
        [2, 3],
        [2, 3],
      ]);

      const forAnyone = failureOf(() => group.receive('note'));
      await end(2);
      await end(3);
      expect(await forAnyone).toMatchObject({ code: 'AGENT_ENDED' });
    });

    test.each([
      ['throw', 'idle'],
      ['throw', 'busy'],
      ['exit', 'busy'],
    ])('a receive and a barrier name the agent that failed first: %s, master %s', async (ending, master) => {
      const folder = temporaryFolder();
      const group = await spawn(agents.domino, { agents: 4, args: { ending, folder } });
      await group.receive('read');
      writeFileSync(join(folder, 'go'), '');
      if (master === 'busy') for (const id of ['2', '3', '4']) blockUntil(join(folder, id));

      const blamed = { code: 'AGENT_ENDED', agent: 1, message: expect.stringMatching(/agent 1\b/i) };
      const cause = { code: ending === 'throw' ? 'QUOTA' : 'AGENT_DIED' };
      expect(await valuesOf(group)).toMatchObject([cause, blamed, blamed, blamed]);
      expect((await group.receive('read')).body).toBe('last');
    });
  });

  describe('flow', () => {
    test("a 256 MB message arrives intact while another sender's keep flowing", async () => {
      const [received, digest] = await valuesOf(await spawn(agents.freight, { agents: 3, args: 256 * MIB }));
      expect(received).toMatchObject({ length: 256 * MIB, digest });
      // Threads hand a value over in one piece, so there is no time for others to come between.
      if (mode.isCluster) expect(received.pings).toBeGreaterThan(1);
    });

    test('a sender waits once 64 MiB are unread, and goes on when they are read', async () => {
      const file = join(temporaryFolder(), 'read');
      const group = await spawn(agents.flood, { agents: 2, args: { file, count: 150 } });
      let sent = 0;
      while (sent < 60) sent = (await group.receive('sent')).body;
      while (await group.receive('sent', { timeout: 300 })) sent++;
      expect(sent).toBeLessThanOrEqual(65);
      writeFileSync(file, '');
      expect(await valuesOf(group)).toEqual([undefined, [...range(150)]]);
    });

    test('sends that nobody awaits are refused past 256 MiB', async () => {
      const group = await spawn(agents.hasty, { agents: 2 });
      const { n, error } = (await group.receive('refused')).body;
      expect(error.code).toBe('SEND_OVERFLOW');
      expect(n).toBeGreaterThanOrEqual(15);
      expect(n).toBeLessThanOrEqual(20);
    });

    test('a wait behind a full mailbox rejects, and reading clears it', async () => {
      const group = await spawn(agents.bury, { agents: 1, args: 80 });
      const failures = await Promise.all([failureOf(() => group.receive('wanted')), failureOf(() => group.done())]);
      expect(failures).toMatchObject(Array(2).fill({ code: 'MAILBOX_FULL' }));
      expect(typesFrom(await readAll(group), 1)).toEqual(['started', ...Array(80).fill('block'), 'wanted', 'stopped']);
      expect(await group.done()).toMatchObject([{ ok: true }]);
    });

    test('collectives and system messages pass a full mailbox', async () => {
      const group = await spawn(agents.crowded, { agents: 2 });
      await group.receive('met');
      await group.receive('met');
      await group.shutdown();
      expect(await valuesOf(group)).toEqual([undefined, undefined]);
    });
  });
});
