import { expect, test } from 'vitest';
import { QueueSender } from '../../src/state/queue-sender.js';

test('sends go in batches, and one past the bound is refused until the others are stored', async () => {
  const sizes = [];
  const sender = new QueueSender(async () => ({ append: async (_, items) => void sizes.push(items.length) }));
  const large = { bytes: new Uint8Array(60 << 20) };
  const small = { bytes: new Uint8Array(1) };
  for (const item of [small, small, large, large, large, large]) void sender.send('q', item);
  expect(() => sender.send('q', large)).toThrow(expect.objectContaining({ code: 'SEND_OVERFLOW' }));
  await sender.flush();
  await sender.send('q', large);
  expect(sizes).toEqual([3, 1, 1, 1, 1]);
});

test('sends behind one that failed fail too, and later ones work', async () => {
  let calls = 0;
  const append = async () => {
    if (++calls === 1) throw new Error('disk full');
  };
  const sender = new QueueSender(async () => ({ append }));
  const item = { bytes: new Uint8Array(5 << 20) };
  const outcomes = await Promise.allSettled([sender.send('q', item), sender.send('q', item)]);
  expect(outcomes.map(({ reason }) => reason.message)).toEqual(['disk full', 'disk full']);
  await sender.send('q', item);
  expect(calls).toBe(2);
});
