import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'taskvisor';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import * as agents from './agents.js';
import { groupRig, readAll, typesFrom, valuesOf } from './group-rig.js';

const { failureOf, MIB } = agents;
const SYSTEM_TYPES = ['started', 'stopped', 'aborted', 'error', 'shutdown', 'undelivered'];

inEveryMode((mode) => {
  const { spawn, puppets } = groupRig(mode);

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

    mode.testIf('ownThread').each([10, 20 * MIB])(
      'a send of %i bytes arrives though the sender then computes',
      async (bytes) => {
        const folder = temporaryFolder();
        const group = await spawn(agents.sendThenCompute, { agents: 2, args: { folder, bytes } });
        expect((await group.receive('data')).body.length).toBe(bytes);
        writeFileSync(join(folder, '0'), '');
        expect(await valuesOf(group)).toEqual([undefined, bytes]);
      },
    );
  });

  describe('flow', () => {
    test("a 256 MB message arrives intact while another sender's keep flowing", async () => {
      const [received, digest] = await valuesOf(await spawn(agents.freight, { agents: 3, args: 256 * MIB }));
      expect(received).toMatchObject({ length: 256 * MIB, digest });
      // Threads hand a value over in one piece, so there is no time for others to come between.
      if (mode.hasProcesses) expect(received.pings).toBeGreaterThan(1);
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
