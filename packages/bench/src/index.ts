import { cpus } from 'node:os';
import { startDevCluster } from '@taskvisor/testkit';
import { checkpointCost } from './cases/checkpoint-cost.js';
import { againstCurl } from './cases/curl-phases.js';
import { mapNumbers } from './cases/map-numbers.js';
import { messageTrip } from './cases/message-trip.js';
import { queueItems } from './cases/queue-items.js';
import { streamMemory } from './cases/stream-memory.js';
import { WORKERS } from './rig.js';

const CASES: Record<string, (token: string) => Promise<void>> = {
  map: mapNumbers,
  message: messageTrip,
  memory: streamMemory,
  queue: queueItems,
  curl: againstCurl,
  checkpoint: checkpointCost,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES);
const unknown = names.find((name) => !Object.hasOwn(CASES, name));
if (unknown !== undefined) {
  console.error(`There is no case "${unknown}". There are: ${Object.keys(CASES).join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, ${WORKERS} workers`);
const { token, stop } = await startDevCluster({ nodes: WORKERS, cpus: 1 });
try {
  for (const name of names) await CASES[name]?.(token);
} finally {
  await stop();
}
