import { appendFileSync, existsSync, mkdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { task } from 'taskvisor';

export const ENTRY = new URL(import.meta.url);

function isFirstRun(folder, index) {
  try {
    mkdirSync(`${folder}/ran ${index}`);
    return true;
  } catch {
    return false;
  }
}

async function once(file, value) {
  while (!existsSync(file)) await sleep(10);
  return value;
}

/** Does the first thing that its item names in its first run, and the second in any other. `shared` is a folder. */
export const straggle = task('straggle', ([first, later = first], { index, shared, signal }) => {
  const what = isFirstRun(shared, index) ? first : later;
  const note = (name) => appendFileSync(`${shared}/${name}`, 'x');
  if (what === 'spin') for (;;);
  if (what === 'hang')
    return new Promise((resolve) => signal.addEventListener('abort', () => resolve(note('aborted'))));
  if (what === 'outlast the abort') return once(`${shared}/aborted`, what);
  if (what === 'outlast the copy') return once(`${shared}/spoiled`, what).then(() => sleep(500, what));
  if (what === 'nap') return sleep(800, what);
  if (what === 'throw' || what === 'exit') note('spoiled');
  if (what === 'throw') throw new Error('spoiled');
  if (what === 'exit') process.exit(1);
  return what;
});
