import { check } from '../measure.js';
import { visorRun } from '../rig.js';

const ITEMS = 10_000_000;

/** The most memory that the master's process holds while it streams from a generator. Threads count with it. */
export async function streamMemory(token: string): Promise<void> {
  console.log('\nstream of ten million items, peak memory of the master');
  for (const [name, cluster] of Object.entries({ threads: undefined, cluster: token })) {
    const { sum, peakMb } = JSON.parse(await visorRun('programs/long-stream.ts', cluster, [String(ITEMS)]));
    check(sum === ITEMS, 'one outcome for each item');
    console.log(`  ${`Taskvisor, ${name}`.padEnd(30)}${peakMb.toFixed(0).padStart(11)} MB`);
  }
}
