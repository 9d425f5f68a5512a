import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'taskvisor';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../cluster/rig.js';
import { inEveryMode } from '../modes.js';
import * as agents from './deadlock-agents.js';
import { valuesOf } from './group-rig.js';

const ALL_BLOCKS = [...range(agents.BLOCKS)];
const errorWith = (code, text) => ({ code, message: expect.stringContaining(text) });
const sending = (from, to) => `agent ${from} waits to send to agent ${to}, whose mailbox is full`;

// Finding a deadlock takes seconds, so each test runs its groups side by side.
inEveryMode((mode) => {
  const open = async () => {
    const cluster = await mode.connect(agents.ENTRY, { agents: 1 });
    return async (definition, count, args) => valuesOf(await cluster.spawn(definition, { agents: count, args }));
  };

  describe('deadlocks among agents', () => {
    test('full mailboxes in a cycle reject the sends, naming all, and what was rejected never arrives', async () => {
      const run = await open();
      const [pair, ring] = await Promise.all([run(agents.mender, 2), run(agents.ring, 3)]);

      const error = errorWith('MAILBOX_FULL', `${sending(1, 2)}; ${sending(2, 1)}.`);
      expect(pair).toMatchObject(Array(2).fill({ error, numbers: ALL_BLOCKS, extra: undefined }));
      const text = `${sending(1, 2)}; ${sending(2, 3)}; ${sending(3, 1)}.`;
      expect(ring).toMatchObject(Array(3).fill(errorWith('MAILBOX_FULL', text)));
    });

    test('so does a send to an agent that is in a collective, or waits for a third', async () => {
      const run = await open();
      const [barrier, gather, receive] = await Promise.all([
        run(agents.flooder, 2, 'barrier'),
        run(agents.flooder, 3, 'allGather'),
        run(agents.flooder, 3, 'receive'),
      ]);

      const text = `${sending(1, 2)}; agent 2 waits in barrier().`;
      expect(barrier).toMatchObject([errorWith('MAILBOX_FULL', text), errorWith('AGENT_ENDED', text)]);
      expect(gather[0]).toMatchObject(errorWith('MAILBOX_FULL', 'agents 2 and 3 wait in allGather().'));
      expect(receive[0]).toMatchObject(
        errorWith(
          'MAILBOX_FULL',
          'agent 2 waits to receive "news" from agent 3; agent 3 waits to receive "news" from agent 1.',
        ),
      );
    });

    test('receives in a cycle reject', async () => {
      const run = await open();
      const [pair, alone, late] = await Promise.all([
        run(agents.listener, 2),
        run(agents.listener, 1),
        run(agents.latecomer, 2),
      ]);

      const text = 'agent 1 waits to receive "news" from agent 2; agent 2 waits to receive "news" from agent 1.';
      expect(pair).toMatchObject(Array(2).fill(errorWith('DEADLOCK', text)));
      expect(alone).toMatchObject([errorWith('DEADLOCK', 'agent 1 waits to receive "news" from agent 1.')]);
      expect(late).toMatchObject([errorWith('DEADLOCK', 'agent 2 waits in barrier().'), false]);
    });

    test('agents that something else can still wake are left alone', async () => {
      const cluster = await mode.connect(agents.ENTRY, { agents: 1 });
      const file = join(temporaryFolder(), 'go');
      const spawn = (definition, args) => cluster.spawn(definition, { agents: 2, args });
      const dawdlers = await Promise.all(agents.KINDS_OF_DELAY.map((kind) => spawn(agents.dawdler, { kind, file })));
      const results = Promise.all(dawdlers.map(valuesOf));
      const readers = await spawn(agents.slowReader, file);

      // The clock: a true deadlock that began later has been found.
      expect(await valuesOf(await spawn(agents.ring))).toMatchObject(Array(2).fill({ code: 'MAILBOX_FULL' }));
      writeFileSync(file, '');
      await cluster.queue('dawdling').send('go');
      await Promise.all(dawdlers.map((group) => group.shutdown()));

      expect(await results).toEqual(dawdlers.map(() => [2, 1]));
      expect(await valuesOf(readers)).toEqual([ALL_BLOCKS, ALL_BLOCKS]);
    });
  });
});
