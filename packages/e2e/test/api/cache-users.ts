import { appendFileSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { agent, task } from 'taskvisor';

export const ENTRY = new URL(import.meta.url);

/** Calls a method of a cache. */
export const call = task('call', ([name, method, ...args], { cache }) => cache(name)[method](...args));

export const readMany = task('readMany', async ([name, key, times], { cache }) => {
  let value: unknown;
  for (let time = 0; time < times; time++) value = await cache(name).get(key);
  return value;
});

/** Runs `create`, which leaves a line in the file `log`. The first to get there does as `first` says. */
export const creator = agent('creator', (self) => {
  const { key, log, first } = self.args;
  return self.cache('created').getOrCreate(key, async () => {
    const isFirst = readFileSync(log, 'utf8') === '';
    appendFileSync(log, `${self.id}\n`);
    if (isFirst && first === 'exits') process.exit(1);
    if (isFirst && first === 'throws') throw new Error('no luck');
    if (isFirst && first === 'spins') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 12_500);
    return self.id;
  });
});

/** Each agent in turn writes, and after a barrier all read. */
export const takeTurns = agent('takeTurns', async (self) => {
  const seen = [];
  for (let turn = 0; turn < 10; turn++) {
    if ((turn % self.size) + 1 === self.id) await self.cache('turns').set('turn', turn);
    await self.barrier();
    seen.push(await self.cache('turns').get('turn'));
    await self.barrier();
  }
  return seen;
});

/** Is told nothing, and waits for a key that it has in memory to change. */
export const watcher = agent('watcher', async (self) => {
  const cache = self.cache(self.args);
  const first = [await cache.get('key'), await cache.get('key')][1];
  await self.send(0, 'watching', first);
  while ((await cache.get('key')) === first) await sleep(5);
  return cache.get('key');
});

// A cluster keeps a marker for each deleted key, and a snapshot reads them all. With ever new keys it would never catch up.
const TOKENS = 16;

/** Sets keys to the number of the round, in order, and moves a token by making the next before deleting the last. */
export const writer = agent('writer', async (self) => {
  const cache = self.cache('moving');
  for (let round = 1; !self.signal.aborted; round++) {
    for (let key = 0; key < 8; key++) await cache.set(`${self.id} key ${key}`, round);
    await cache.set(`${self.id} token ${round % TOKENS}`, round);
    await cache.delete(`${self.id} token ${(round - 1) % TOKENS}`);
    if (round === 1) await self.send(0, 'writing', null);
  }
});
