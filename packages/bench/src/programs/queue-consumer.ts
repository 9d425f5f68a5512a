import { type Cluster, main, task } from 'taskvisor';
import { obey } from '../consumers.js';

const increment = task('addOne', (n: number) => n + 1);

main(
  (cluster) =>
    obey(({ queue, isStream }, signal, count) => (isStream ? stream : acceptEach)(cluster, queue, signal, count)),
  { agents: 1 },
);

async function stream(cluster: Cluster, name: string, signal: AbortSignal, count: (n: number) => void): Promise<void> {
  for await (const outcome of cluster.stream(cluster.queue<number>(name), increment, { signal })) {
    count(outcome.ok && outcome.value === outcome.item + 1 ? outcome.item : Number.NaN);
  }
}

async function acceptEach(cluster: Cluster, name: string, signal: AbortSignal, count: (n: number) => void) {
  const queue = cluster.queue<number>(name);
  for (;;) {
    const item = await queue.accept({ signal });
    await item.ack();
    count(item.value);
  }
}
