import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startDevCluster } from '@taskvisor/testkit';
import type { Cluster } from 'taskvisor';
import { check, measure, type Rate, type Timing, timed } from '../measure.js';
import { isQuick } from '../options.js';
import { printTable } from '../report.js';
import { afterCase, startJob, visorRun, WORKERS } from '../rig.js';
import { queueItems } from './queue-items.js';

const SINGLES = 500;
const BATCHED = 20_000;
const BULK = 1000;
const CODE_MB = 50;

interface Side {
  token: string;
  job: Cluster;
}

let queues = 0;
const upTo = (count: number): number[] => Array.from({ length: count }, (_, n) => n);

const WORK: Record<string, (side: Side) => Promise<number | Timing>> = {
  async 'sends, each awaited'({ job }) {
    const queue = job.queue<number>(`sync-${queues++}`);
    for (const n of upTo(SINGLES)) await queue.send(n);
    return SINGLES;
  },
  async 'sends, 1,000 at a time'({ job }) {
    const queue = job.queue<number>(`sync-${queues++}`);
    for (const _ of upTo(BATCHED / BULK)) await Promise.all(upTo(BULK).map((n) => queue.send(n)));
    return BATCHED;
  },
  async '`accept` and `ack`'({ job }) {
    const queue = job.queue<number>(`sync-${queues++}`);
    await Promise.all(upTo(SINGLES).map((n) => queue.send(n)));
    const workOff = async (): Promise<number> => {
      let sum = 0;
      for (const _ of upTo(SINGLES)) {
        const item = await queue.accept();
        sum += item?.value ?? 0;
        await item?.ack();
      }
      return sum;
    };
    return timed(SINGLES, workOff, (sum) => sum === (SINGLES * (SINGLES - 1)) / 2);
  },
  async 'cache sets, each awaited'({ job }) {
    const cache = job.cache<number>('sync');
    for (const n of upTo(SINGLES)) await cache.set(`key-${n}`, n);
    return SINGLES;
  },
  async 'MB of new code, in a hello'({ token }) {
    const folder = mkdtempSync(join(tmpdir(), 'visor-bench-'));
    afterCase(() => rmSync(folder, { recursive: true }));
    const file = join(folder, 'data.bin');
    writeFileSync(file, randomBytes(CODE_MB * 1e6));
    return timed(CODE_MB, () => hello(token, [`--file=${file}`]), Boolean);
  },
  hellos: ({ token }) => timed(1, () => hello(token), Boolean),
};

/** What `--sync always` costs. It needs nats-server 2.10 or later, and measures the disk of the temporary folder. */
export async function syncCost(): Promise<void> {
  const [periodic, always] = [await startSide('periodic'), await startSide('always')];
  const rows: string[][] = [];
  for (const [name, work] of Object.entries(WORK)) {
    const contenders = Object.entries({ periodic, always }).map(([name, side]) => ({ name, run: () => work(side) }));
    const [loose, synced] = [...(await measure(contenders, isQuick ? 1 : 3)).values()] as [Rate, Rate];
    const cells = [loose, synced].map(({ median }) => Number(median.toPrecision(3)).toLocaleString('en'));
    rows.push([name, ...cells, `${(synced.median / loose.median).toFixed(2)}×`]);
  }
  printTable('Syncing each write', ['a second', '`periodic`', '`always`', 'ratio'], rows);
  await queueItems(periodic.token, always.token);
}

async function startSide(sync: 'always' | 'periodic'): Promise<Side> {
  const { token, stop } = await startDevCluster({ nodes: WORKERS, cpus: 1, sync });
  afterCase(stop);
  return { token, job: await startJob('programs/tasks.ts', token) };
}

async function hello(token: string, flags: string[] = []): Promise<boolean> {
  check((await visorRun('programs/hello.ts', token, [], flags)) === 'Hello, world\n', 'the greeting');
  return true;
}
