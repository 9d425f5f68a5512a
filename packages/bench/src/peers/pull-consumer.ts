// One of the processes that share a bare JetStream pull consumer. Each item is fetched and confirmed by itself.
import { connect } from 'nats';
import { obey } from '../consumers.js';

const nats = await connect({ servers: process.argv[2] as string });
await obey(async ({ queue }, signal, count) => {
  const consumer = await nats.jetstream().consumers.get(queue, 'workers');
  const stopped = new Promise<null>((resolve) => signal.addEventListener('abort', () => resolve(null)));
  while (!signal.aborted) {
    const message = await Promise.race([consumer.next(), stopped]);
    if (message === null) continue;
    await message.ackAck();
    count(Number(message.string()));
  }
});
// A fetch that found no item is still waiting.
process.exit();
