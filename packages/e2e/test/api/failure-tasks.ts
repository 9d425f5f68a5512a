import { execFileSync } from 'node:child_process';
import { task } from 'taskvisor';

export { echo, failOn, increment } from './tasks.js';

export const ENTRY = new URL(import.meta.url);

/** The node in region b lacks the tool. */
export const convert = task('convert', (_, { node }) => {
  execFileSync(node.region === 'b' ? 'a-tool-that-is-not-installed' : 'sleep', ['0.05']);
});

export const failHere = task('failHere', (_, { attempt, node }) => {
  if (attempt < 3) throw new Error(node.name);
  return node.name;
});

export const alwaysFail = task('alwaysFail', async (n) => {
  throw new Error(`no ${n}`);
});

const LARGE = 100_000;

/** From the item `shared.from` on, each outcome has 100 kB. */
export const grow = task('grow', (n, { shared: { from, fails } }) => {
  if (n < from) return '';
  if (fails) throw Object.assign(new Error('large'), { body: 'x'.repeat(LARGE) });
  return 'x'.repeat(LARGE);
});
