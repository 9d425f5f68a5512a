import { createHash, randomFillSync } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { agent, task } from 'taskvisor';

export const ENTRY = new URL(import.meta.url);
export const MIB = 2 ** 20;

// Lets a test make the program fail to load.
if (process.env.AGENTS_REFUSE_TO_LOAD) throw new Error('no licence');

/** Holds the thread until the file exists. */
export function blockUntil(file) {
  const deadline = Date.now() + 40_000;
  while (!existsSync(file)) {
    if (Date.now() > deadline) throw new Error(`${file} never appeared`);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
  }
}

/** Waits for the file without reading a message. */
async function idleUntil(file) {
  while (!existsSync(file)) await sleep(5);
}

/** What a call throws or rejects with. */
export async function failureOf(call) {
  try {
    return { didNotFail: await call() };
  } catch (error) {
    return error;
  }
}

const digest = (bytes) => createHash('sha1').update(bytes).digest('hex');

export const double = task('double', (n) => n * 2);

export const introduce = agent('introduce', ({ id, size, node, args }) => ({ id, size, node, args }));

/** Calls the methods of `self` that the master names, so that a test reads as one story. */
export const puppet = agent('puppet', async (self) => {
  const extras = {
    aborted: () => self.signal.aborted,
    async iterate(count) {
      const messages = [];
      for await (const message of self) if (messages.push(message) === count) break;
      return messages;
    },
  };
  for (;;) {
    const [method, ...args] = (await self.receive('call', { from: 0 })).body;
    if (method === 'return') return args[0];
    try {
      await self.send(0, 'answer', { value: await (extras[method] ?? self[method]).apply(self, args) });
    } catch (error) {
      await self.send(0, 'answer', { error });
    }
  }
});

export const chatter = agent('chatter', async (self) => {
  for (let n = 0; n < self.args; n++) await self.broadcast('number', n);
  const heard = {};
  for (let left = self.args * (self.size - 1); left > 0; left--) {
    const { from, body } = await self.receive('number');
    heard[from] ??= [];
    heard[from].push(body);
  }
  return heard;
});

export const narrator = agent('narrator', async (self) => {
  self.send(0, 'line', 1);
  self.report(new RangeError('low on ink'));
  self.send(0, 'line', 2);
  return `the end of ${self.id}`;
});

const ENDINGS = {
  throw() {
    throw Object.assign(new RangeError('no room'), { code: 'QUOTA' });
  },
  'throw a string'() {
    throw 'just text';
  },
  'throw later': () => new Promise(() => setTimeout(() => JSON.parse('{'), 1)),
  exit: () => process.exit(3),
  signal: () => process.kill(process.pid, 'SIGKILL'),
  'return a function': () => ({ save() {} }),
  return: () => 'bye',
};

/** Each agent ends in the way that `args` lists for it. */
export const mortal = agent('mortal', async (self) => {
  await self.send(0, 'last words', self.id);
  return ENDINGS[self.args[self.id - 1]]();
});

export const stubborn = agent('stubborn', async (self) => {
  await self.send(0, 'ready', undefined);
  if (self.id === 1) for (;;);
  await self.receive('never', { from: 0 });
});

/** Agent 1 never yields. Agent 2 waits for its message, and agent 3 for it at a barrier. */
export const survivor = agent('survivor', async (self) => {
  if (self.id === 1) {
    await self.send(0, 'spinning');
    for (;;);
  }
  await self.send(
    0,
    'saw',
    await failureOf(() => (self.id === 2 ? self.receive('note', { from: 1 }) : self.barrier())),
  );
  await self.receive('finish');
  return 'finished';
});

/** Agent 1 ends, while 2 waits for its message, 3 is at a barrier and 4 waits for 2. */
export const domino = agent('domino', async (self) => {
  const { ending, folder } = self.args;
  if (self.id === 1) {
    await self.send(2, 'note', 'first');
    await idleUntil(`${folder}/go`);
    await self.send(2, 'note', 'last');
    return ENDINGS[ending]();
  }
  try {
    if (self.id === 3) await self.barrier();
    if (self.id === 4) await self.receive('note', { from: 2 });
    for (;;) await self.send(0, 'read', (await self.receive('note', { from: 1 })).body);
  } finally {
    writeFileSync(`${folder}/${self.id}`, '');
  }
});

/** Agent 1 sends and then holds its thread until agent 2 and the master have the message. */
export const sendThenCompute = agent('sendThenCompute', async (self) => {
  const { folder, bytes } = self.args;
  if (self.id === 1) {
    for (const to of [2, 0]) {
      await self.send(to, 'data', Buffer.alloc(bytes));
      blockUntil(`${folder}/${to}`);
    }
    return;
  }
  const { body } = await self.receive('data');
  writeFileSync(`${folder}/2`, '');
  return body.length;
});

/** Agent 2 sends one large value to agent 1, who meanwhile trades small ones with agent 3. */
export const freight = agent('freight', async (self) => {
  if (self.id === 2) {
    const bytes = Buffer.alloc(self.args, randomFillSync(Buffer.alloc(1_000_003)));
    await self.receive('go');
    const sending = self.send(1, 'freight', bytes);
    await self.send(3, 'under way', undefined);
    await sending;
    return digest(bytes);
  }
  if (self.id === 3) {
    await self.send(1, 'ping', undefined);
    await self.receive('under way');
    do await self.send(1, 'ping', undefined);
    while ((await self.receive('pong')).body === 'more');
    return;
  }
  await self.receive('ping');
  await self.send(2, 'go', undefined);
  let pings = 0;
  for await (const { type, body } of self) {
    if (type === 'freight') {
      await self.receive('ping');
      await self.send(3, 'pong', 'enough');
      return { pings, length: body.length, digest: digest(body) };
    }
    pings++;
    await self.send(3, 'pong', 'more');
  }
});

/** Agent 1 sends `count` MiB to agent 2, who reads nothing until the file exists. */
export const flood = agent('flood', async (self) => {
  const { file, count } = self.args;
  if (self.id === 1) {
    for (let n = 0; n < count; n++) {
      await self.send(2, 'block', Buffer.alloc(MIB, n));
      await self.send(0, 'sent', n + 1);
    }
    return;
  }
  await idleUntil(file);
  const seen = [];
  while (seen.length < count) seen.push((await self.receive('block')).body[MIB - 1]);
  return seen;
});

/** Sends the master more than its mailbox holds, and only then what it waits for. */
export const bury = agent('bury', async (self) => {
  for (let n = 0; n < self.args; n++) await self.send(0, 'block', Buffer.alloc(MIB));
  await self.send(0, 'wanted', 'at last');
});

/** Agent 1 fills agent 2's mailbox; both then meet at a barrier, and wait for shutdown. */
export const crowded = agent('crowded', async (self) => {
  const sends = self.id === 1 ? Array.from({ length: 80 }, () => self.send(2, 'block', Buffer.alloc(MIB))) : [];
  await self.barrier();
  await self.send(0, 'met', undefined);
  await self.receive('shutdown');
  if (self.id === 2) for (let n = 0; n < 80; n++) await self.receive('block');
  await Promise.all(sends);
});

/** Agent 1 sends without waiting until it is refused, to an agent that reads nothing. */
export const hasty = agent('hasty', async (self) => {
  if (self.id === 2) return new Promise(() => setInterval(() => {}, 1000));
  const block = Buffer.alloc(16 * MIB);
  return Promise.any(
    Array.from({ length: 24 }, (_, n) =>
      self.send(2, 'block', block).then(
        () => new Promise(() => {}),
        (error) => self.send(0, 'refused', { n, error }),
      ),
    ),
  );
});
