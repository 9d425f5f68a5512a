import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { agent } from 'taskvisor';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import * as agents from './agents.js';
import { groupRig, readAll, typesFrom, valuesOf } from './group-rig.js';

const { blockUntil, ENTRY, failureOf } = agents;

inEveryMode((mode) => {
  const { cluster, spawn, puppets } = groupRig(mode);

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
      const late = agent(`late in ${mode.name} mode`, () => {});
      for (const [definition, options, code] of [
        [() => {}, {}, 'BAD_DEFINITION'],
        [agents.double, {}, 'BAD_DEFINITION'],
        ...(mode.has('ownModules') ? [[late, { agents: 1 }, 'UNKNOWN_DEFINITION']] : []),
        [agents.introduce, { agents: 0 }, 'BAD_OPTION'],
        [agents.introduce, { agents: 1.5 }, 'BAD_OPTION'],
        [agents.introduce, { agnets: 2 }, 'BAD_OPTION'],
        [agents.introduce, { where: 'eu' }, 'BAD_OPTION'],
        [agents.introduce, { agents: 1, args: { save() {} } }, 'VALUE_NOT_SENDABLE'],
      ]) {
        expect.soft(await failureOf(() => spawn(definition, options)), JSON.stringify(options)).toMatchObject({ code });
      }
    });

    mode.testIf('ownModules')('rejects if an agent cannot load the program', async () => {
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
        ...(mode.has('ownThread') && {
          'throw later': { message: expect.stringContaining('JSON') },
          exit: { code: 'AGENT_DIED', message: expect.stringContaining('3') },
        }),
        'return a function': { code: 'VALUE_NOT_SENDABLE', message: expect.stringContaining('save') },
        // In threads the signal would end the master too.
        ...(mode.hasProcesses && { signal: { code: 'AGENT_DIED', message: expect.stringContaining('SIGKILL') } }),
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

    mode.testIf('ownThread')('kill ends busy and waiting agents, once each', async () => {
      const group = await spawn(agents.stubborn, { agents: 2 });
      await group.receive('ready', { from: 1 });
      await group.receive('ready', { from: 2 });
      await Promise.all([group.kill(), group.kill()]);
      const messages = await readAll(group);

      for (const id of [1, 2]) expect(typesFrom(messages, id)).toEqual(['started', 'aborted']);
      expect(await group.done()).toMatchObject(Array(2).fill({ ok: false, error: { code: 'AGENT_KILLED' } }));
      expect(group.running()).toEqual([]);
    });

    mode.testIf('ownThread')('kill with an id ends that agent alone, even in an endless loop', async () => {
      const group = await spawn(agents.survivor, { agents: 3 });
      await group.receive('spinning');
      for (const id of [0, 4, 1.5, '1', null, [1], { id: 1 }]) {
        await expect(group.kill(id)).rejects.toMatchObject({ code: 'BAD_OPTION' });
      }
      await Promise.all([group.kill(1), group.kill(1)]);
      expect(group.running()).toEqual([2, 3]);
      expect(await group.receive('aborted')).toMatchObject({ from: 1, body: { code: 'AGENT_KILLED' } });
      for (const from of [2, 3]) {
        expect((await group.receive('saw', { from })).body).toMatchObject({ code: 'AGENT_ENDED', agent: 1 });
      }

      await group.send(2, 'finish');
      await group.receive('stopped');
      await group.kill(2);
      // As a listener, it ends all.
      await group.kill('SIGINT');
      const killed = { code: 'AGENT_KILLED' };
      expect(await valuesOf(group)).toMatchObject([killed, 'finished', killed]);
    });

    test('kill ends an agent that waits, and the others hear of it', async () => {
      const { group, call } = await puppets(2);
      await call(1, 'send', 2, 'note', 'kept');
      await group.kill(1);
      expect(await group.receive('aborted')).toMatchObject({ from: 1, body: { code: 'AGENT_KILLED' } });
      expect((await call(2, 'receive', 'note', { from: 1 })).body).toBe('kept');
      await expect(call(2, 'receive', 'note', { from: 1 })).rejects.toMatchObject({ code: 'AGENT_ENDED', agent: 1 });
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
      ...(mode.has('ownThread') ? ['throw', 'exit'] : []).map((ending) => [ending, 'busy']),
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
});
