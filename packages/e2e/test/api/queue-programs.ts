import { existsSync, writeFileSync } from 'node:fs';
import { agent, type Self, task } from 'taskvisor';

function spinUntil(path: string): void {
  while (!existsSync(path)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
}

export const double = task('double', (n: number) => 2 * n);

export const refuseOdd = task('refuseOdd', (n: number) => {
  if (n % 2 === 1) throw new Error(`${n} is odd`);
  return n;
});

export const gated = task<number, number, string>('gated', (n, { shared }) => {
  writeFileSync(`${shared}.reached`, '');
  spinUntil(shared);
  return n;
});

export const forward = task('forward', async ([from, to]: [string, string], { queue }) => {
  await queue(to).send(await queue(from).receive());
});

/** Returns with its sends not awaited, and an item not acknowledged. */
export const careless = agent('careless', async (self: Self<Record<string, never>, [string, string]>) => {
  await self.queue(self.args[0]).accept();
  for (let n = 0; n < 100; n++) void self.queue(self.args[1]).send(n);
});

export const holder = agent('holder', async (self: Self<{ holding: null }, { name: string; gate: string }>) => {
  const item = await self.queue(self.args.name).accept();
  await self.send(0, 'holding', null);
  spinUntil(self.args.gate);
  await item.ack();
});

export const drainer = agent('drainer', async (self: Self<Record<string, never>, string>) => {
  const queue = self.queue<number | 'end'>(self.args);
  const got: number[] = [];
  for (let value = await queue.receive(); value !== 'end'; value = await queue.receive()) got.push(value);
  return got;
});

/** Writes for ever, and tells how many of its sends have been confirmed. */
export const flooder = agent('flooder', async (self: Self<{ stored: number }, string>) => {
  const queue = self.queue(self.args);
  for (let count = 0; ; ) {
    await Promise.all(Array.from({ length: 20 }, () => queue.send([self.id, count++])));
    await self.send(0, 'stored', count);
  }
});

/** Spends nearly all its time in the store's native code. */
export const reader = agent('reader', async (self: Self<{ reading: null }>) => {
  const queue = self.queue('empty');
  await self.send(0, 'reading', null);
  for (;;) await queue.history();
});
