import { afterAll, beforeAll, expect, test } from 'vitest';
import { subjectKey } from '../../control/src/nats/subjects.js';
import { drain, numbers, startStoreRig } from './store-rig.js';

let rig: Awaited<ReturnType<typeof startStoreRig>>;
beforeAll(async () => {
  rig = await startStoreRig();
});
afterAll(() => rig.stop());

const item = (id, text = id, size = 0) => [{ bytes: Buffer.from(text.padEnd(size)), id }];
const drained = async (queues, name) => (await drain(queues, name)).map((text) => text.trim());

test.for([0, 700_000])(
  'each purge frees the ids of its queue and of no other, with items of %i bytes',
  async (size) => {
    const { queues, store } = await rig.open();
    const [name, other] = [`purged-${size}`, `other-${size}`];
    await queues.append(other, item('done'));
    await queues.append(name, item('done'));
    expect([await drained(queues, name), await drained(queues, other)]).toEqual([['done'], ['done']]);
    for (const round of numbers(2)) {
      await queues.append(name, item('waiting', 'broken', size));
      expect(await queues.purge(name)).toBe(round === '0' ? 1 : 0);
      for (const text of ['mended', 'repeat']) {
        for (const id of ['done', 'waiting']) await queues.append(name, item(id, `${id} ${text}`, size));
      }
      await (await store.connect()).chunks.sweep(-60_000);
      expect(await drained(queues, name)).toEqual(['done mended', 'waiting mended']);
    }
    await queues.append(other, item('done'));
    expect(await drained(queues, other)).toEqual([]);
    const { manager, subjects } = (await store.connect()).connection;
    expect((await manager.streams.info(subjects.chunkStream)).state.messages).toBe(0);
  },
);

test('ids that many send at once arrive once, before a purge and after it', async () => {
  const senders = await Promise.all(numbers(4).map(() => rig.open()));
  const { queues } = await rig.open();
  for (const _ of numbers(2)) {
    const seen: string[] = [];
    let isSending = true;
    const send = async () => {
      for (const id of numbers(12)) {
        await Promise.all(senders.map(({ queues }) => queues.append('raced', item(id, id, 100_000))));
      }
    };
    const consume = async () => {
      while (isSending) seen.push(...(await drained(queues, 'raced')));
    };
    const stop = () => {
      isSending = false;
    };
    await Promise.all([send().finally(stop), consume()]);
    expect([...seen, ...(await drained(queues, 'raced'))]).toEqual(numbers(12));
    await queues.purge('raced');
  }
});

test('an id that came again after a purge is still known after a restart', async () => {
  const { queues } = await rig.open();
  await queues.append('restarted', item('id', 'broken'));
  await queues.purge('restarted');
  await queues.append('restarted', item('id', 'mended'));
  await Promise.all(rig.servers.map((server) => server.restart()));
  await queues.append('restarted', item('id', 'repeat'));
  expect(await drained(queues, 'restarted')).toEqual(['mended']);
});

test('the mark of a purge is read in its first version, and refused in a newer one', async () => {
  const { queues, store } = await rig.open();
  const { jetStream, subjects } = (await store.connect()).connection;
  const mark = (text) => jetStream.publish(subjects.cacheNote(`purged.q${subjectKey('marked')}.live`), text);
  await queues.append('marked', item('id'));
  await drain(queues, 'marked');
  await mark('{"version":2}');
  await expect(queues.append('marked', item('id'))).rejects.toMatchObject({ code: 'STORE_TOO_NEW' });
  await mark(`{"version":1,"seq":1000000,"timeMs":${Date.now()}}`);
  await queues.append('marked', item('id'));
  expect(await drained(queues, 'marked')).toEqual(['id']);
});
