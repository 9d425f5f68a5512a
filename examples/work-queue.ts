// Work that waits in a queue until somebody runs it. Start as many workers as you like, before or after adding.
//   visor run examples/work-queue.ts add 12 97 600851475143
//   visor run examples/work-queue.ts work      (until Ctrl-C)
//   visor run examples/work-queue.ts dead
import { main, task } from 'taskvisor';

const factorise = task('factorise', (text: string) => {
  let rest = Number(text);
  if (!Number.isSafeInteger(rest) || rest < 2) throw new Error(`"${text}" is no whole number above 1.`);
  const factors: number[] = [];
  for (let factor = 2; factor * factor <= rest; factor++) {
    for (; rest % factor === 0; rest /= factor) factors.push(factor);
  }
  return rest > 1 ? [...factors, rest] : factors;
});

main(async (cluster, [command, ...numbers]) => {
  const queue = cluster.queue<string>('numbers');
  if (command === 'add') {
    await Promise.all(numbers.map((text) => queue.send(text)));
    console.log(`Added ${numbers.length}.`);
  } else if (command === 'work') {
    for await (const outcome of cluster.stream(queue, factorise)) {
      if (outcome.ok) console.log(`${outcome.item} = ${outcome.value.join(' × ')}`);
      else console.error(`attempt ${outcome.attempts}: ${outcome.error.message}`);
    }
  } else if (command === 'dead') {
    for (const { value, reason } of await queue.dead()) console.log(`${value}: ${reason}`);
  } else {
    throw new Error('Say "add NUMBER…", "work" or "dead".');
  }
});
