import { expect } from 'vitest';

const ITEMS = 300;
const POISON = 100;
const WANT = { max: 150, maxBytes: 2 ** 20, waitMs: 0, signal: new AbortController().signal };

/**
 * Works a queue with consumers that die whenever they reach one of the `poisons`, with their last acknowledgements
 * unsent. `endLeases` lets the leases of the dead run out.
 */
export async function expectPoisonToDieAlone(queues, endLeases, { poisons = [POISON], isStream = true } = {}) {
  const name = `poisoned ${poisons} ${isStream}`;
  const all = Array.from({ length: ITEMS }, (_, n) => n);
  await queues.append(
    name,
    all.map((n) => ({ bytes: Buffer.from(String(n)) })),
  );
  let deaths = 0;
  let lastTake = 0;
  for (;;) {
    const taken = await queues.take(name, { ...WANT, stream: isStream ? `life${deaths}-` : undefined });
    if (taken.length === 0) break;
    lastTake = taken.length;
    if (taken.some(({ bytes }) => poisons.includes(Number(Buffer.from(bytes))))) {
      deaths++;
      await endLeases(name);
    } else await queues.ack(taken.map(({ lease }) => lease));
  }
  const dead = await queues.dead(name);
  expect(dead.map(({ bytes, attempts }) => [Number(Buffer.from(bytes)), attempts])).toEqual(poisons.map((n) => [n, 5]));
  const acked = (await queues.history(name)).filter(({ event }) => event === 'acked');
  expect(acked).toHaveLength(ITEMS - poisons.length);
  // With the one cause found, the others need no longer go one at a time.
  if (poisons.length === 1) expect(lastTake).toBeGreaterThan(1);
}

export const POISON_CASES = [
  { poisons: [POISON], isStream: true },
  { poisons: [POISON], isStream: false },
  { poisons: [POISON, POISON + 1, 200], isStream: true },
];
