// `npm run check:store`: checks the store under faults, and exits with 1 if a guarantee is broken.
import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { getNatsServer, parseNatsVersion } from '../nats-versions.js';
import { buildReleased, CURRENT, RELEASED } from '../versions.js';
import { type CheckResult, checkStore } from './check.js';

// The store remembers an id for an hour, and the verdict does so for ever.
const MAX_MINUTES = 50;
const EXAMPLES = 3;
const USAGE =
  'Usage: npm run check:store -- [--minutes N] [--seed S] [--nats 2.9|2.10|newest] [--servers 1|3] [--released], ' +
  `with N above 0 and at most ${MAX_MINUTES}, and a whole number S.`;

const { minutes, seed, nats, servers, released } = readFlags();
const flags = `--minutes ${minutes} --seed ${seed} --nats ${nats} --servers ${servers}${released ? ' --released' : ''}`;
const interrupted = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interrupted.abort(new Error('Interrupted.')));

try {
  if (released) buildReleased();
  const { path, release } = getNatsServer(nats);
  process.env.VISOR_NATS_SERVER = path;
  const version = released ? RELEASED : CURRENT;
  console.log(`Checking the ${version.name} Taskvisor on ${servers} of nats-server ${release}, from seed ${seed}.`);
  const log = (line: string): void => console.log(`${process.uptime().toFixed().padStart(5)} s  ${line}`);
  print(await checkStore({ version, servers, seed, durationMs: minutes * 60_000, signal: interrupted.signal, log }));
} catch (error) {
  console.error(`${(error as Error).message}\n\nThe same faults again: npm run check:store -- ${flags}`);
  process.exitCode = 1;
}

function print({ violations, counts, folder }: CheckResult): void {
  const done = Object.entries(counts).map(([what, count]) => `${count} ${what}`);
  if (violations.length === 0) {
    console.log(`No violation in ${done.join(', ')}.`);
    return;
  }
  for (const kind of new Set(violations.map((violation) => violation.kind))) {
    const found = violations.filter((violation) => violation.kind === kind);
    console.error(`\nViolation "${kind}": ${found.length}`);
    for (const { text, evidence } of found.slice(0, EXAMPLES)) {
      console.error([`  ${text}`, ...evidence.map((event) => JSON.stringify(event))].join('\n    '));
    }
  }
  throw new Error(`\nThe run had ${done.join(', ')}. Its history and logs are in ${folder}.`);
}

function readFlags() {
  try {
    const { values } = parseArgs({
      options: {
        minutes: { type: 'string', default: '2' },
        seed: { type: 'string', default: String(randomInt(2 ** 32)) },
        nats: { type: 'string', default: 'newest' },
        servers: { type: 'string', default: '3' },
        released: { type: 'boolean', default: false },
      },
    });
    const [minutes, servers] = [Number(values.minutes), Number(values.servers)];
    if (minutes > 0 && minutes <= MAX_MINUTES && /^\d+$/.test(values.seed) && (servers === 1 || servers === 3)) {
      return { ...values, minutes, servers: servers as 1 | 3, nats: parseNatsVersion(values.nats) };
    }
  } catch (error) {
    console.error((error as Error).message);
  }
  console.error(USAGE);
  process.exit(2);
}
