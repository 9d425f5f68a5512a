import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { agent } from 'taskvisor';

export const ENTRY = new URL(import.meta.url);

export const idsOf = (size) => Array.from({ length: size }, (_, index) => index + 1);

// Neither commutative nor associative, so the result shows the order and the grouping.
export const nest = (left, right) => `(${left} ${right})`;

/** Calls all eight with every root, back to back, between ordinary messages. */
export const everyCollective = agent('everyCollective', async (self) => {
  const ids = idsOf(self.size);
  const seen = { rooted: [] };
  await self.send((self.id % self.size) + 1, 'note', self.id);

  // Each agent in turn is the last to arrive.
  seen.arrived = [];
  for (const last of ids) {
    if (self.id === last) await sleep(5);
    writeFileSync(`${self.args}/${last}-${self.id}`, '');
    await self.barrier();
    seen.arrived.push(ids.filter((id) => existsSync(`${self.args}/${last}-${id}`)));
  }

  for (const root of [undefined, ...ids]) {
    const options = root && { root };
    const parts = self.id === (root ?? 1) ? ids.map((id) => `${self.id} to ${id}`) : undefined;
    seen.rooted.push({
      share: await self.share(`from ${self.id}`, options),
      scatter: await self.scatter(parts, options),
      gather: await self.gather(`from ${self.id}`, options),
      reduce: await self.reduce(self.id, nest, options),
    });
  }
  seen.allGather = await self.allGather(new Map([[self.id, undefined]]));
  seen.allGatherOfNothing = await self.allGather(undefined);
  seen.allReduce = await self.allReduce(self.id, nest);
  seen.allToAll = await self.allToAll(ids.map((id) => [self.id, id]));
  seen.sums = [];
  for (let round = 0; round < 30; round++) seen.sums.push(await self.allReduce(round * self.id, (a, b) => a + b));
  seen.note = (await self.receive()).body;
  return seen;
});

/** Passes blocks of `args` bytes, and one that is larger than a mailbox. */
export const largeCollectives = agent('largeCollectives', async (self) => {
  const block = (fill, bytes = self.args) => Buffer.alloc(bytes, fill);
  const fillOf = (bytes, length) => (bytes.equals(block(bytes[0], length)) ? bytes[0] : 'damaged');
  const fillsOf = (blocks) => blocks?.map((each) => fillOf(each));
  const add = (a, b) => block(fillOf(a) + fillOf(b));
  const blocks = idsOf(self.size).map((id) => block(10 * self.id + id));
  const huge = 70 * 2 ** 20;
  const sum = await self.reduce(block(self.id), add, { root: 3 });
  return {
    share: fillOf(await self.share(self.id === 2 ? block(2, huge) : undefined, { root: 2 }), huge),
    scatter: fillOf(await self.scatter(blocks)),
    gather: fillsOf(await self.gather(block(self.id))),
    allGather: fillsOf(await self.allGather(block(self.id))),
    reduce: sum && fillOf(sum),
    allReduce: fillOf(await self.allReduce(block(self.id), add)),
    allToAll: fillsOf(await self.allToAll(blocks)),
  };
});

const sum = (a, b) => a + b;
const CALLS = {
  barrier: (self) => self.barrier(),
  share: (self) => self.share(1),
  scatter: (self) => self.scatter(idsOf(self.size)),
  gather: (self) => self.gather(1),
  allGather: (self) => self.allGather(1),
  reduce: (self) => self.reduce(1, sum),
  allReduce: (self) => self.allReduce(1, sum),
  allToAll: (self) => self.allToAll(idsOf(self.size)),
  'share from 2': (self) => self.share(1, { root: 2 }),
  'scatter from 2': (self) => self.scatter(idsOf(self.size), { root: 2 }),
  'gather at 2': (self) => self.gather(1, { root: 2 }),
  'reduce at 2': (self) => self.reduce(1, sum, { root: 2 }),
};
export const CALL_COUNT = Object.keys(CALLS).length;

async function codeOf(call) {
  try {
    await call();
    return 'no error';
  } catch (error) {
    return error.code ?? error.message;
  }
}

/** For each pair of different calls, one agent makes the first and the rest the second. */
export const mismatches = agent('mismatches', async (self) => {
  const codes = [];
  for (const odd of Object.values(CALLS)) {
    for (const usual of Object.values(CALLS).filter((call) => call !== odd)) {
      const call = self.id === (codes.length % self.size) + 1 ? odd : usual;
      codes.push(await codeOf(() => call(self)));
    }
  }
  return { codes, after: await self.allGather(self.id) };
});

function refuse() {
  throw new Error('cannot combine');
}

const MISTAKES = {
  'root 0': (self) => self.share(1, { root: 0 }),
  'root past the end': (self) => self.gather(1, { root: self.size + 1 }),
  'unknown option': (self) => self.share(1, { rot: 1 }),
  'no combine': (self) => self.allReduce(1),
  'allToAll of no array': (self) => self.allToAll('abc'),
  'one bad root': (self) => self.share(1, { root: self.id === 2 ? 99 : 1 }),
  'one short allToAll': (self) => self.allToAll(idsOf(self.id === 2 ? 1 : self.size)),
  'short scatter': (self) => self.scatter([1]),
  'one unsendable value': (self) => self.allGather(self.id === 2 ? sum : 1),
  'unsendable share': (self) => self.share(sum),
  'combine throws': (self) => self.allReduce(1, refuse),
  'combine of large values throws': (self) => self.allReduce(Buffer.alloc(1e5), refuse),
};

export const mistakes = agent('mistakes', async (self) => {
  const codes = {};
  for (const [name, call] of Object.entries(MISTAKES)) codes[name] = await codeOf(() => call(self));
  return { codes, after: await self.allGather(self.id) };
});

/** Agent 2 returns, and the others call each collective. */
export const deserted = agent('deserted', async (self) => {
  if (self.id === 2) return;
  const codes = [];
  for (const call of Object.values(CALLS)) codes.push(await codeOf(() => call(self)));
  return codes;
});
