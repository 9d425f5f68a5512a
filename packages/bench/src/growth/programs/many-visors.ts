import { setTimeout as sleep } from 'node:timers/promises';
import { connect, range } from 'taskvisor';
import { check } from '../../measure.js';
import { timed } from '../tenfold.js';
import { pause } from './tasks.js';

const [nodes, agents] = process.argv.slice(2).map(Number) as [number, number];
const PAUSE_MS = 10;
const IDLE_MS = 5000;

// The count of workers that every other case has would beat the option.
delete process.env.VISOR_AGENTS;
const cluster = await connect({ entry: new URL('./tasks.ts', import.meta.url), agents });
try {
  const [startMs] = await timed(async () => {
    const met = new Set<number>();
    for await (const { agent } of cluster.stream(range(1e9), pause, { shared: 500 })) {
      if (met.add(agent).size === agents) break;
    }
  });
  show('until every agent has worked', `${(startMs / 1000).toFixed(1)} s`);
  await sleep(1000);
  show('memory of the master', `${(process.memoryUsage.rss() / 2 ** 20).toFixed(0)} MB`);
  show('its CPU while idle', `${((100 * (await cpuMs(() => sleep(IDLE_MS)))) / IDLE_MS).toFixed(2)}%`);

  const items = 300 * agents;
  const loopCpuMs = await cpuMs(async () => {
    const [ms, { results }] = await timed(() => cluster.forEach(range(items), pause, { shared: PAUSE_MS }));
    check(results.length === items && results.every(({ value }, n) => value === n + 1), 'n + 1');
    check(new Set(results.map(({ agent }) => agent)).size === agents, 'work on every agent');
    check(new Set(results.map(({ node }) => node)).size === nodes, 'work on every node');
    show(`${items} pauses of ${PAUSE_MS} ms`, `${ms.toFixed(0)} ms, ideally ${(items * PAUSE_MS) / agents}`);
  });
  show('its CPU for each', `${((1000 * loopCpuMs) / items).toFixed(0)} µs`);
} finally {
  await cluster.close();
}

async function cpuMs(work: () => Promise<unknown>): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

function show(what: string, figure: string): void {
  console.log(`  ${what.padEnd(34)}${figure}`);
}
