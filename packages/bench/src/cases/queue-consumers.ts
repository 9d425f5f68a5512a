import { createRequire } from 'node:module';
import { startNatsServers } from '@taskvisor/testkit';
import { type AckPolicy, connect, type RetentionPolicy } from 'nats';
import { Consumers } from '../consumers.js';
import { type Contender, check, measure } from '../measure.js';
import { isQuick } from '../options.js';
import { printRates } from '../report.js';
import { afterCase, CLI_FILE, sourceFile, startJob } from '../rig.js';

const MANY = 8;
const STREAMED = 100_000;
const ACCEPTED = 3000;
const ROUNDS = isQuick ? 1 : 7;

/** One process beside eight, on a queue that was filled beforehand. */
export async function queueConsumers(token: string): Promise<void> {
  const job = await startJob('programs/tasks.ts', token);
  const ours = await start(CLI_FILE, ['run', sourceFile('programs/queue-consumer.ts')], { VISOR_CLUSTER: token });
  const contender = (name: string, workers: number, isStream: boolean, items: number, first = 0): Contender => ({
    name,
    async run() {
      const queue = job.queue<number>('consumers');
      await Promise.all(Array.from({ length: items }, (_, n) => queue.send(n)));
      const timing = await ours.work(workers, { queue: 'consumers', isStream }, items, first);
      check((await queue.receive({ timeout: 0 })) === undefined, 'the queue is empty');
      return timing;
    },
  });

  // A round gives each of eight too few items for V8 to compile its code, so each first works a round alone.
  for (let first = 0; first < MANY; first++) await contender('', 1, true, STREAMED, first).run(true);
  const masters = [contender('one master', 1, true, STREAMED), contender('eight masters', MANY, true, STREAMED)];
  printRates('Masters that stream 100,000 items of one queue', await measure(masters, ROUNDS), 'one master');

  const singly = [
    contender('one consumer', 1, false, ACCEPTED),
    contender('eight consumers', MANY, false, ACCEPTED),
    ...(await pullConsumers()),
  ];
  printRates(
    'Consumers that accept and acknowledge 3,000 items singly',
    await measure(singly, Math.min(ROUNDS, 3)),
    'one consumer',
  );
}

async function pullConsumers(): Promise<Contender[]> {
  const server = await startNatsServers({ count: 1 });
  afterCase(server.stop);
  const url = String(server.urls);
  const nats = await connect({ servers: url });
  afterCase(() => nats.close());
  const manager = await nats.jetstreamManager();
  const tsx = createRequire(import.meta.url).resolve('tsx');
  const peers = await start(sourceFile('peers/pull-consumer.ts'), [url], { NODE_OPTIONS: `--import "${tsx}"` });
  let streams = 0;
  return [1, MANY].map((workers) => ({
    name: workers === 1 ? 'one JetStream pull consumer' : 'eight JetStream pull consumers',
    async run() {
      const queue = `items${++streams}`;
      await manager.streams.add({ name: queue, retention: 'workqueue' as RetentionPolicy });
      await manager.consumers.add(queue, { durable_name: 'workers', ack_policy: 'explicit' as AckPolicy });
      for (let n = 0; n < ACCEPTED; n++) await nats.jetstream().publish(queue, String(n));
      return peers.work(workers, { queue, isStream: false }, ACCEPTED);
    },
  }));
}

async function start(script: string, args: string[], env: Record<string, string>): Promise<Consumers> {
  const consumers = new Consumers(MANY, script, args, env);
  afterCase(() => consumers.close());
  await consumers.ready();
  return consumers;
}
