import { spawn } from 'node:child_process';
import { pbkdf2 } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, watch } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { agent } from 'taskvisor';

export const ENTRY = new URL(import.meta.url);

// Eight of these fill a mailbox.
const BLOCK_BYTES = 8 << 20;
export const BLOCKS = 10;

const nextOf = (self) => (self.id % self.size) + 1;

async function sendBlocks(self, to, first = 0) {
  for (let n = first; n < BLOCKS; n++) {
    await self.send(to, 'block', { n, bytes: Buffer.alloc(BLOCK_BYTES) }).catch((error) => {
      throw Object.assign(error, { n });
    });
  }
}

async function receiveBlocks(self) {
  const numbers = [];
  while (numbers.length < BLOCKS) numbers.push((await self.receive('block')).body.n);
  return numbers;
}

/** Each sends the next more than its mailbox holds, before it reads. */
export const ring = agent('ring', async (self) => {
  await sendBlocks(self, nextOf(self));
  await receiveBlocks(self);
});

/** The same, but it mends its mistake. */
export const mender = agent('mender', async (self) => {
  const error = await sendBlocks(self, nextOf(self)).catch((thrown) => thrown);
  const [numbers] = await Promise.all([receiveBlocks(self), sendBlocks(self, nextOf(self), error.n)]);
  return { error, numbers, extra: await self.receive('block', { timeout: 0 }) };
});

/** Agent 1 floods agent 2, while the others are in a collective, or agent 2 waits for the last. */
export const flooder = agent('flooder', async (self) => {
  if (self.id === 1) await sendBlocks(self, 2);
  if (self.args === 'receive') await self.receive('news', { from: self.id === 2 ? 3 : 1 });
  else await self[self.args](1);
});

export const listener = agent('listener', (self) => self.receive('news', { from: nextOf(self) }));

/** Agent 1 waits for a message that agent 2 sends only after a barrier. */
export const latecomer = agent('latecomer', async (self) => {
  const error = self.id === 1 && (await self.receive('news', { from: 2 }).catch((thrown) => thrown));
  await self.barrier();
  return error;
});

const untilExists = (file, options) => spawn('sh', ['-c', 'until [ -e "$0" ]; do sleep 0.1; done', file], options);

/** Each resolves once the file exists. */
const DELAYS = {
  async timer(file) {
    while (!existsSync(file)) await sleep(50);
  },
  async 'unreferenced timer'(file) {
    while (!existsSync(file)) await sleep(50, undefined, { ref: false });
  },
  async 'receive with a timeout'(file, self) {
    while (!existsSync(file)) await self.receive('nothing', { timeout: 4000 });
  },
  async 'unreferenced watcher'(file) {
    const watcher = watch(dirname(file), { persistent: false });
    while (!existsSync(file)) await once(watcher, 'change');
    watcher.close();
  },
  'child process': (file) => once(untilExists(file), 'exit'),
  async 'unreferenced socket'(file) {
    const child = untilExists(file, { stdio: ['ignore', 'pipe', 'ignore'] });
    child.unref();
    await once(child.stdout.unref().resume(), 'end');
  },
  async 'thread pool'(file) {
    while (!existsSync(file)) await promisify(pbkdf2)('a', 'b', 300_000, 32, 'sha256');
  },
  queue: (_, self) => self.queue('dawdling').receive(),
  shutdown: (_, self) => self.signal.aborted || once(self.signal, 'abort'),
};
export const KINDS_OF_DELAY = Object.keys(DELAYS);

/** Two wait for each other, but the first has something else under way, after which it sends. */
export const dawdler = agent('dawdler', async (self) => {
  const news = self.receive('news', { from: nextOf(self) });
  await (self.id === 1 ? DELAYS[self.args.kind](self.args.file, self) : news);
  await self.send(nextOf(self), 'news', self.id);
  return (await news).body;
});

/** Two fill each other's mailboxes, and the first begins to read once the file exists. */
export const slowReader = agent('slowReader', async (self) => {
  const sending = sendBlocks(self, nextOf(self));
  await (self.id === 1 ? DELAYS.timer(self.args) : sending);
  return (await Promise.all([receiveBlocks(self), sending]))[0];
});
