import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { check } from '../measure.js';
import { afterCase, sourceFile, WORKERS } from '../rig.js';
import { npmPeer } from './on-demand.js';
import type { Pool } from './pool.js';
import { startRedis } from './redis.js';

/** How many jobs are added at a time. */
export const BULK = 1000;

/** BullMQ on a Redis of its own, with its workers in threads. It takes one call of `one` or `all` at a time. */
export async function bullMq(concurrency: number): Promise<Pool> {
  const library = npmPeer('bullmq', '5');
  const connection = { host: '127.0.0.1', port: await startRedis() };
  const { Queue } = createRequire(library)(library);
  const queue = new Queue('bench', { connection });
  const workerData = { library, connection, concurrency };
  let onResults = (_results: [number, unknown][]): void => {};
  const threads = Array.from({ length: WORKERS }, () =>
    new Worker(sourceFile('peers/bullmq-worker.cjs'), { workerData }).on('message', (results) => onResults(results)),
  );
  afterCase(() => Promise.all([queue.close(), ...threads.map((thread) => thread.terminate())]));

  async function all<O>(name: string, inputs: unknown[]): Promise<O[]> {
    const outputs = new Map<number, unknown>();
    const worked = new Promise<void>((resolve) => {
      onResults = (results) => {
        for (const [at, output] of results) {
          check(!outputs.has(at), 'each job once');
          if (outputs.set(at, output).size === inputs.length) resolve();
        }
      };
    });
    const jobs = inputs.map((input, at) => ({ name, data: [at, input] }));
    if (jobs.length === 1) await queue.add(name, jobs[0]?.data);
    else for (let first = 0; first < jobs.length; first += BULK) await queue.addBulk(jobs.slice(first, first + BULK));
    await worked;
    return inputs.map((_, at) => outputs.get(at) as O);
  }
  return { name: 'BullMQ', all, one: async <O>(name: string, input: unknown) => (await all<O>(name, [input]))[0] as O };
}
