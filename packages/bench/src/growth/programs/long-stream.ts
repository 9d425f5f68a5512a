import { readFileSync } from 'node:fs';
import { main } from 'taskvisor';
import { increment, numbers } from './tasks.js';

main(async (cluster, [text]) => {
  const count = Number(text);
  const residentMb: number[] = [];
  let right = 0;
  let seen = 0;
  for await (const outcome of cluster.stream(numbers(count), increment)) {
    if (outcome.ok && outcome.value === outcome.index + 1) right++;
    if (++seen % (count / 10) === 0) residentMb.push(statusMb('VmRSS'));
  }
  // Unlike `resourceUsage().maxRSS`, this does not start from the peak of the parent process.
  console.log(JSON.stringify({ right, seen, residentMb, peakMb: statusMb('VmHWM'), seconds: process.uptime() }));
});

function statusMb(field: string): number {
  return Math.round(
    Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync('/proc/self/status', 'utf8'))?.[1]) / 1024,
  );
}
