import { readFileSync } from 'node:fs';
import { main } from 'taskvisor';
import { increment } from './tasks.js';

function* numbers(count: number): Generator<number> {
  for (let n = 0; n < count; n++) yield n;
}

main(async (cluster, [count]) => {
  let sum = 0;
  for await (const outcome of cluster.stream(numbers(Number(count)), increment)) {
    if (outcome.ok) sum += outcome.value - outcome.item;
  }
  // Unlike `resourceUsage().maxRSS`, this does not start from the peak of the parent process.
  const peakKb = /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
  console.log(JSON.stringify({ sum, peakMb: Number(peakKb) / 1024 }));
});
