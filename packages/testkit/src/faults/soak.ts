// Strikes one job after another with faults picked at random, until the time is up or a guarantee is broken.
import { createHash, randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { whyNoNamespaces } from '../namespaces.js';
import { FAULTS, type Fault } from './catalog.js';
import { type Layout, Site } from './site.js';
import { calmRun, trial } from './trial.js';

const USAGE = 'Usage: npm run soak -- --minutes N [--seed S], with N above 0 and at most 1440, and a whole number S.';
const MAX_PAUSE_MS = 1000;

const { minutes, seed } = readFlags();
const sites = new Map<Layout, Site>();
const closeSites = (): Promise<unknown> => Promise.all([...sites.values()].map((site) => site.close()));
process.once('SIGINT', () => closeSites().then(() => process.exit(130)));
process.once('SIGTERM', () => closeSites().then(() => process.exit(143)));

try {
  await soak();
} catch (error) {
  console.error(
    `${(error as Error).message}\n\nThe same faults again: npm run soak -- --minutes ${minutes} --seed ${seed}`,
  );
  process.exitCode = 1;
} finally {
  await closeSites();
}

async function soak(): Promise<void> {
  const obstacle = await whyNoNamespaces();
  if (obstacle !== undefined) throw new Error(`The soak needs network namespaces: ${obstacle}`);
  console.log(`Seed ${seed}, for ${minutes} min.`);
  const endMs = performance.now() + minutes * 60_000;
  const calm = await calmRun(await siteFor('plain'));
  const total = { jobs: 0, strikes: 0, items: 0, rounds: 0 };
  const met = new Set<Fault>();
  do {
    const { fault, pausesMs } = plan(total.jobs);
    const site = await siteFor(fault.layout ?? 'plain');
    await site.whole();
    const { sightings } = await trial(site, fault, calm, pausesMs);
    met.add(fault);
    total.jobs++;
    total.strikes += pausesMs.length;
    total.items += sightings.filter(({ type }) => type === 'outcome').length;
    total.rounds += sightings.filter(({ type }) => type === 'round').length;
    console.log(`ok ${total.jobs}: ${fault.name}${pausesMs.length > 1 ? ` (${pausesMs.length} times)` : ''}`);
  } while (performance.now() < endMs);
  console.log(
    `No violation in ${total.jobs} jobs: ${total.strikes} faults of ${met.size} kinds, ` +
      `${total.items} items and ${total.rounds} messages to the master.`,
  );
}

/** Faults are dealt like a shuffled deck, so that a short soak does not miss some and repeat others. */
function plan(job: number): { fault: Fault; pausesMs: number[] } {
  const deck = Math.floor(job / FAULTS.length);
  const shuffled = FAULTS.toSorted((a, b) => draw(deck, a.name) - draw(deck, b.name));
  const fault = shuffled[job % FAULTS.length] as Fault;
  // A fault that ends a group may leave the next one on a single node, out of the way of a second strike.
  const strikes = fault.cause || fault.isFatal || fault.isOnce ? 1 : 1 + Math.floor(draw(job, 'strikes') * 3);
  return { fault, pausesMs: Array.from({ length: strikes }, (_, strike) => draw(job, strike) * MAX_PAUSE_MS) };
}

/** A number from 0 up to 1 that depends only on the seed and the arguments. */
function draw(...purpose: (string | number)[]): number {
  return (
    createHash('sha256')
      .update([seed, ...purpose].join())
      .digest()
      .readUInt32BE() /
    2 ** 32
  );
}

async function siteFor(layout: Layout): Promise<Site> {
  const site = sites.get(layout) ?? (await Site.open(layout));
  sites.set(layout, site);
  return site;
}

function readFlags(): { minutes: number; seed: string } {
  try {
    const { values } = parseArgs({ options: { minutes: { type: 'string' }, seed: { type: 'string' } } });
    const [minutes, seed] = [Number(values.minutes), values.seed ?? String(randomInt(2 ** 32))];
    if (minutes > 0 && minutes <= 1440 && /^\d+$/.test(seed)) return { minutes, seed };
  } catch (error) {
    console.error((error as Error).message);
  }
  console.error(USAGE);
  process.exit(2);
}
