import { appendFileSync, existsSync, readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { task } from 'taskvisor';

export const ENTRY = new URL(import.meta.url);

export function spin(ms) {
  for (const end = performance.now() + ms; performance.now() < end; );
}

/** Holds the thread as `spin` does, but leaves the CPU to other tests. */
export function block(ms) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

export class QuotaError extends RangeError {
  name = 'QuotaError';
  code = 'QUOTA';
  retry = () => {};
}

export const increment = task('increment', (n) => n + 1);
export const incrementLater = task('incrementLater', async (n) => n + 1);
export const echo = task('echo', (value) => value);
export const whoAmI = task('whoAmI', (_, { index, attempt, agent, node }) => ({ index, attempt, agent, node }));
export const readShared = task('readShared', (_, { shared }) => ({ seen: ++shared.seen, text: shared.text }));
export const nap = task('nap', (ms) => sleep(ms, ms));
export const busy = task('busy', (ms) => spin(ms));
export const allocate = task('allocate', ([bytes, fill]) => Buffer.alloc(bytes, fill));
export const throwIt = task('throwIt', (value) => {
  throw value;
});

export const failOn = task('failOn', (n, { shared }) => {
  if (shared.includes(n)) throw new QuotaError(`no room for ${n}`, { cause: new Error('disk full') });
  return n;
});

export const failUntil = task('failUntil', async (attempts, { attempt }) => {
  if (attempt < attempts) throw new Error(`attempt ${attempt}`);
  return attempt;
});

export const unsendable = task('unsendable', (n) => (n === 3 ? { user: { save() {} } } : n));

const scratch = { n: 0, bytes: Buffer.alloc(1) };
export const reuse = task('reuse', (n) => {
  scratch.n = n;
  scratch.bytes[0] = n;
  return scratch;
});

let running = 0;
export const countRunning = task('countRunning', async () => {
  const seen = ++running;
  await sleep(20);
  running--;
  return seen;
});

export const stopAt = task('stopAt', (n, { shared, stop }) => {
  if (n === shared) stop();
  return n;
});

/** Does as its item says, and notes each run in the file `shared`. */
export const act = task('act', (what, { index, attempt, shared, signal }) => {
  if (shared) appendFileSync(shared, `${index}\n`);
  if (what === 'spin') for (;;);
  if (what === 'block') block(Number.POSITIVE_INFINITY);
  if (what === 'block once') return attempt === 1 ? block(Number.POSITIVE_INFINITY) : 'recovered';
  if (what === 'exit') process.exit(0);
  if (what === 'exit once') return attempt === 1 ? process.exit(3) : 'recovered';
  if (what === 'throw later') return new Promise(() => setTimeout(() => JSON.parse('{'), 1));
  if (what === 'wait, then block') return sleep(5).then(() => block(Number.POSITIVE_INFINITY));
  if (what === 'wait for the signal') {
    return new Promise((resolve) => {
      signal.onabort = () => resolve(appendFileSync(shared, `aborted ${signal.reason.code}\n`));
    });
  }
  if (what === 'never end') return new Promise(() => setInterval(() => {}, 10));
  return what === 'wait' ? sleep(30, what) : what;
});

/** Holds its agent's thread until the file of that name exists. A file beside it shows that it has begun. */
export const blockUntil = task('blockUntil', (file, { agent }) => {
  if (file) appendFileSync(`${file}.held`, '');
  while (file && !existsSync(file)) block(5);
  return agent;
});

/** Ends only if `count` agents are in it at the same time. */
export const meet = task('meet', (meeting, { agent }) => {
  if (!meeting) return;
  const { folder, count } = meeting;
  appendFileSync(`${folder}/${agent}`, '');
  while (readdirSync(folder).length < count) block(5);
});
