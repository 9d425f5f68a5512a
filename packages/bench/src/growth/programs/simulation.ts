import { type LoopCost, type Scenario, simulateLoop } from '../simulated/loop.js';
import { simulatePool } from '../simulated/pool.js';
import { printGrowth } from '../tenfold.js';

const SIZES = [1000, 10_000];
const ROUNDS = 3;
const SCENARIOS: Record<string, Scenario> = {
  map: {},
  'stream with a short window': { window: 6 },
  'a tenth of the nodes lost': { loss: true },
  'a tenth slow, speculate': { stragglers: true },
};

console.log('\n1,000 and 10,000 simulated agents, time in the scheduler');
for (const [name, scenario] of Object.entries(SCENARIOS)) {
  let last: LoopCost | undefined;
  await printGrowth(name, SIZES, ROUNDS, (size) => {
    last = simulateLoop(size, scenario);
    return last.schedulerMs;
  });
  const { schedulerMs, batches, simulatedMs } = last as LoopCost;
  console.log(`    ${batches} batches, ${((1000 * schedulerMs) / batches).toFixed(1)} µs each; ${simulatedMs} fake ms`);
}
console.log('\n1,000 and 10,000 simulated agents, time in the master');
await printGrowth('start, replace 1%, close', SIZES, ROUNDS, simulatePool);
