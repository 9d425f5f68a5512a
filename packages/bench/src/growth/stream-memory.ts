import { check } from '../measure.js';
import { visorRun } from '../rig.js';

/** The memory of the master's process while it streams from a generator. Threads count with it. */
export function streamMemory(items: number): (token: string) => Promise<void> {
  return async (token) => {
    console.log(`\nstream of ${items / 1e6} million items, memory of the master: the peak, and after each tenth`);
    for (const [name, cluster] of Object.entries({ threads: undefined, cluster: token })) {
      const output = await visorRun('growth/programs/long-stream.ts', cluster, [String(items)]);
      const { right, seen, residentMb, peakMb, seconds } = JSON.parse(output);
      check(right === items && seen === items, 'one right outcome for each item');
      const course = `(${residentMb.join(' ')}) in ${seconds.toFixed(0)} s`;
      console.log(`  ${`Taskvisor, ${name}`.padEnd(30)}${String(peakMb).padStart(11)} MB  ${course}`);
    }
  };
}
