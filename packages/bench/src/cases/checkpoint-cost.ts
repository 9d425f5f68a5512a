import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect, range } from 'taskvisor';
import { type Contender, check, measure, timed } from '../measure.js';
import { isQuick } from '../options.js';
import { churn, churned, churnTask } from '../programs/churn.js';
import { echo } from '../programs/tasks.js';
import { printRates } from '../report.js';
import { afterCase, sourceFile, WORKERS } from '../rig.js';

const ITEMS = 4000;
const ROUNDS = isQuick ? 3 : 7;

/** A loop of 1 ms items, with a new checkpoint and without one. */
export async function checkpointCost(token: string): Promise<void> {
  const shared = stepsInOneMs();
  const expected = Array.from(range(ITEMS), (seed) => churned(seed, shared));
  const folder = mkdtempSync(join(tmpdir(), 'visor-bench-'));
  let files = 0;
  try {
    for (const [mode, cluster] of [['threads', false] as const, ['cluster', token] as const]) {
      const job = await connect({ entry: sourceFile('programs/churn.ts'), cluster, agents: WORKERS });
      const contender = (name: string, isKept: boolean): Contender => ({
        name,
        async run() {
          const checkpoint = isKept ? join(folder, `${files++}.ckpt`) : undefined;
          const values = await job.map(range(ITEMS), churnTask, { shared, checkpoint });
          check(values.join() === expected.join(), 'the values');
          check(checkpoint === undefined || statSync(checkpoint).size > 16 * ITEMS, 'a key for each item');
          return ITEMS;
        },
      });
      const contenders = [contender('no checkpoint', false), contender('checkpoint', true)];
      const rates = await measure(contenders, ROUNDS).finally(() => job.close());
      printRates(`map of 1 ms items, ${mode}`, rates, 'no checkpoint');
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A loop of 100,000 items of 1 kB that are all stored, with its input in the same order and in another. */
export async function checkpointResume(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'visor-bench-'));
  afterCase(() => rmSync(folder, { recursive: true, force: true }));
  const checkpoint = join(folder, 'run.ckpt');
  const inOrder = Array.from(range(100_000), (n) => Buffer.from(String(n).padEnd(1000)));
  // The step is a prime, so each item comes up once.
  const shuffled = inOrder.map((_, at) => inOrder[(at * 61_813) % inOrder.length] as Buffer);
  // A job for each run, since opening the file is part of resuming.
  async function map(items: Buffer[]): Promise<Buffer[]> {
    const job = await connect({
      entry: sourceFile('programs/tasks.ts'),
      cluster: false,
      agents: WORKERS,
      logLevel: 'warn',
    });
    return job.map(items, echo, { checkpoint }).finally(() => job.close());
  }
  await map(inOrder);
  const { size } = statSync(checkpoint);
  const contender = (name: string, items: Buffer[]): Contender => ({
    name,
    run: () =>
      timed(
        items.length,
        () => map(items),
        (values) => statSync(checkpoint).size === size && items.every((item, at) => values[at]?.equals(item)),
      ),
  });
  const rates = await measure([contender('in order', inOrder), contender('shuffled', shuffled)], ROUNDS);
  printRates('resuming 100,000 items of 1 kB', rates, 'in order');
}

function stepsInOneMs(): number {
  const steps = 1_000_000;
  const times = Array.from(range(50), (seed) => {
    const startedMs = performance.now();
    check(churn(seed, steps) === churned(seed, steps), 'the state after all the steps');
    return performance.now() - startedMs;
  });
  return Math.round(steps / Math.min(...times));
}
