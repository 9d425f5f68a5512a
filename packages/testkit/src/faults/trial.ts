import { setTimeout as sleep } from 'node:timers/promises';
import type { Fault } from './catalog.js';
import { Job } from './job.js';
import { leftovers } from './leftovers.js';
import { until } from './machine.js';
import type { Site } from './site.js';
import { type Calm, calmOf, type Evidence, violations } from './verdict.js';

const DEFAULT_SILENCE_MS = 15_000;
const MAX_LISTED = 10;
const NO_FAULT: Fault = { name: 'no fault', strike: async () => {} };

/** Runs the program with no fault, for the results that all other runs must equal. */
export async function calmRun(site: Site): Promise<Calm> {
  return calmOf((await trial(site, NO_FAULT, undefined)).sightings);
}

/**
 * Runs one job, and strikes it after each of the pauses. Throws if a guarantee is broken or something is left behind,
 * and the site is then of no more use.
 */
export async function trial(site: Site, fault: Fault, calm: Calm | undefined, pausesMs = [0]): Promise<Evidence> {
  await fault.prepare?.(site);
  const job = new Job(site, fault.silenceMs ?? DEFAULT_SILENCE_MS);
  const problems: string[] = [];
  try {
    await live(site, job, fault, pausesMs);
  } catch (error) {
    problems.push((error as Error).message);
  }
  const { sightings, givenUp, master } = job;
  const { exitCode, stderr } = master;
  const evidence = { sightings, givenUp, exitCode, stderr, runs: job.runs().map(({ index }) => index) };
  problems.push(...violations(evidence, calm ?? calmOf(sightings), fault).slice(0, MAX_LISTED));
  if (problems.length === 0) return evidence;

  const errors = sightings.flatMap((each) => (each.type === 'error' ? [`${each.code}: ${each.message}`] : []));
  const context = ['--- errors seen', ...errors.slice(0, MAX_LISTED), '--- master', stderr.slice(-3000), site.logs()];
  throw new Error([`Under ${fault.name}:`, ...problems, ...context].join('\n'));
}

async function live(site: Site, job: Job, fault: Fault, pausesMs: number[]): Promise<void> {
  if (fault.prepare) await job.sees('an error', (sightings) => sightings.some(({ type }) => type === 'error'));
  else await Promise.all([job.goesOn(), job.talksAcross()]);
  for (const pauseMs of pausesMs) {
    await sleep(pauseMs);
    await fault.strike(site, job);
    if (!fault.isFatal) await job.goesOn(fault.nodes);
  }
  await job.finish();

  let left: string[] = [];
  const isClean = async (): Promise<boolean> => {
    left = await leftovers(site);
    return left.length === 0;
  };
  await until('a clean site', isClean, 500).catch(() => {
    throw new Error(`Left behind:\n${left.join('\n')}`);
  });
}
