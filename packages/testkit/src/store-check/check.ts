import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startExternalCluster } from '../external-cluster.js';
import type { Version } from '../versions.js';
import type { Role } from './client/roles.js';
import { nowMs } from './history.js';
import { Stage } from './stage.js';
import { fill, strikeUntil } from './strikes.js';
import { outstanding } from './verdict/items.js';
import { judge, tally } from './verdict/verdict.js';
import type { Violation } from './verdict/violation.js';

// About the least that a cluster needs, so that its store fills in seconds.
const STORE_MIB = 170;
const TWICE: Role[] = ['producer', 'acceptor', 'streamer', 'cache-user'];
const CAST: Role[] = [...TWICE, ...TWICE, 'id-producer', 'agent-producer', 'filler'];
const STEP_MS = 90_000;
// Enough for an election, and then for the lease of a killed holder to run out.
const NO_PROGRESS_MS = 40_000;

export interface CheckOptions {
  version: Version;
  servers: 1 | 3;
  seed: string;
  durationMs: number;
  /** Ends the check early, which then rejects. */
  signal: AbortSignal;
  log(line: string): void;
}

export interface CheckResult {
  violations: Violation[];
  counts: Record<string, number>;
  /** Holds the history and the logs. It is removed if there is no violation. */
  folder: string;
}

/** Works the store of a new cluster under faults, lets it come to rest, and judges what its clients were told. */
export async function checkStore(options: CheckOptions): Promise<CheckResult> {
  const { version, servers, seed, durationMs, signal, log } = options;
  const cluster = await startExternalCluster({ count: servers, storeMib: STORE_MIB, regions: ['b'] }, version);
  const folder = mkdtempSync(join(tmpdir(), 'visor-check-'));
  const stage = new Stage(cluster, { cli: version.cli, folder, seed });
  const result: CheckResult = { violations: [], counts: {}, folder };
  const stuck = (text: string): unknown => result.violations.push({ kind: 'stuck', text, evidence: [] });
  let faults = 0;
  function report(strike: string): void {
    faults++;
    appendFileSync(join(folder, 'faults.log'), `${nowMs().toFixed()} ${strike}\n`);
    log(strike);
  }
  try {
    for (const roles of [['auditor'] satisfies Role[], CAST]) {
      if (!(await start(stage, roles, signal))) throw new Error(`A client did not start. Its log is in ${folder}.`);
    }
    await fill(stage, signal);
    const timeUp = new AbortController();
    const end = (): void => timeUp.abort();
    void sleep(durationMs, undefined, { signal }).then(end, end);
    await strikeUntil(seed, { stage, signal: timeUp.signal, report }).catch(({ message }) => stuck(message));
    await settle(stage, signal);
    const audited = stage.sees(({ type }) => type === 'audited', STEP_MS, signal);
    stage.order('audit');
    if (!(await audited)) stuck('The store could not be read to its end after the last fault.');
    signal.throwIfAborted();

    const events = stage.journal.read();
    result.violations = [...judge(events), ...result.violations];
    result.counts = { faults, ...tally(events) };
    for (const [what, count] of Object.entries(result.counts)) if (count === 0) stuck(`The run had no ${what}.`);
  } finally {
    await stage.close();
  }
  if (result.violations.length === 0) rmSync(folder, { recursive: true });
  return result;
}

async function start(stage: Stage, roles: Role[], signal: AbortSignal): Promise<boolean> {
  const starts = roles.map((role) => {
    const client = stage.add(role);
    return stage.sees((event) => event.type === 'ready' && event.client === client.life, STEP_MS, signal);
  });
  return !(await Promise.all(starts)).includes(false);
}

/** Stops the writers, and waits until every confirmed item has ended, or no more do. */
async function settle(stage: Stage, signal: AbortSignal): Promise<void> {
  stage.withdraw('fill');
  stage.order('settle');
  let progress = { left: -1, atMs: 0 };
  while (progress.left !== 0 && !signal.aborted) {
    await sleep(500);
    const left = outstanding(stage.journal.read()).length;
    if (left !== progress.left) progress = { left, atMs: nowMs() };
    else if (nowMs() - progress.atMs > NO_PROGRESS_MS) return;
  }
}
