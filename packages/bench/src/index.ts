import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { startDevCluster } from '@taskvisor/testkit';
import { checkpointCost, checkpointResume } from './cases/checkpoint-cost.js';
import { againstCurl } from './cases/curl-phases.js';
import { delayedLink } from './cases/delayed-link.js';
import { helloProgram } from './cases/hello-program.js';
import { idleVisor } from './cases/idle-visor.js';
import { largeBuffer } from './cases/large-buffer.js';
import { mapNumbers, mapObjects } from './cases/map-items.js';
import { messageTrip } from './cases/message-trip.js';
import { queueConsumers } from './cases/queue-consumers.js';
import { queueItems } from './cases/queue-items.js';
import { singleRun } from './cases/single-run.js';
import { skewedItems } from './cases/skewed-items.js';
import { syncCost } from './cases/sync-cost.js';
import { drawChart } from './chart.js';
import type { Verdict } from './compare.js';
import { manyVisors } from './growth/many-visors.js';
import { simulatedAgents } from './growth/simulation.js';
import { largerValues, moreAgents, moreItems } from './growth/sizes.js';
import { streamMemory } from './growth/stream-memory.js';
import { names, refuse, wantsChart } from './options.js';
import { endCase, sourceFile, WORKERS } from './rig.js';

/** The cases that have targets, and so a place in the chart. */
const COMPARISONS: Record<string, (token: string) => Promise<Verdict[]>> = {
  map: mapNumbers,
  objects: mapObjects,
  run: singleRun,
  message: messageTrip,
  skew: skewedItems,
  buffer: largeBuffer,
  hello: helloProgram,
  delay: delayedLink,
};

const CASES: Record<string, (token: string) => Promise<void>> = {
  memory: streamMemory(10_000_000),
  items: moreItems,
  values: largerValues,
  agents: moreAgents,
  simulated: simulatedAgents,
  'long-stream': streamMemory(100_000_000),
  visors: manyVisors,
  idle: idleVisor,
  queue: queueItems,
  consumers: queueConsumers,
  sync: syncCost,
  curl: againstCurl,
  checkpoint: checkpointCost,
  resume: checkpointResume,
};

/** These run only when they are named. */
const LONG_CASES = ['long-stream', 'visors', 'sync'];

const known = [...Object.keys(COMPARISONS), ...Object.keys(CASES)];
const chosen = names.length > 0 ? names : known.filter((name) => !LONG_CASES.includes(name));
const unknown = chosen.find((name) => !known.includes(name));
if (unknown !== undefined) refuse(`There is no case "${unknown}". There are: ${known.join(', ')}.`);
if (wantsChart && !chosen.some((name) => name in COMPARISONS)) refuse('None of these cases has a place in the chart.');

const machine = `${cpus().length} × ${cpus()[0]?.model}, load average ${loadavg()[0]?.toFixed(1)}`;
console.log(`Node ${process.version}, ${machine}, ${WORKERS} workers`);
const { token, stop } = await startDevCluster({ nodes: WORKERS, cpus: 1 });
const home = mkdtempSync(join(tmpdir(), 'visor-bench-'));
process.env.VISOR_HOME = home;
const verdicts: Verdict[] = [];
try {
  for (const name of chosen) {
    const startedMs = performance.now();
    try {
      verdicts.push(...((await COMPARISONS[name]?.(token)) ?? []));
      await CASES[name]?.(token);
    } catch (error) {
      // The other cases still have something to say.
      console.error(`\nThe case "${name}" failed:`, error);
      process.exitCode = 1;
    }
    await endCase();
    console.error(`\n(${name} took ${Math.round((performance.now() - startedMs) / 1000)} s)`);
  }
} finally {
  await stop();
  rmSync(home, { recursive: true, force: true });
}

if (verdicts.length > 0)
  console.log(`\n${verdicts.filter(({ isMet }) => isMet).length} of ${verdicts.length} targets are met.`);
if (wantsChart && !process.exitCode) writeFileSync(sourceFile('../../../docs/performance.svg'), drawChart(verdicts));
// A peer that never closed must not hold the process.
process.exit();
