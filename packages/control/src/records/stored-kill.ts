import type { KeyObject } from 'node:crypto';
import { markInternal } from '@taskvisor/base';
import type { JobBoard } from './job-board.js';
import { verifyOrder } from './orders.js';

const KILL_VERSION = 1;
const CHECK_EVERY_MS = 5000;

/** An operator's order to end a job, kept in NATS for a master or a visor that was away when it was given. */
export interface StoredKill {
  /** The job counted as lost already. */
  wasLost: boolean;
}

/** What it takes to read one. */
export interface KillSource {
  jobs: JobBoard;
  operatorKey(): KeyObject;
}

export function storeKill(board: JobBoard, job: string, order: Uint8Array, { wasLost }: StoredKill): Promise<void> {
  const stored = { version: KILL_VERSION, order: Buffer.from(order).toString(), wasLost };
  return board.writeKill(job, Buffer.from(JSON.stringify(stored)));
}

/** Any node could have written it, so it counts only with the operator's signature. */
export async function readKill(source: KillSource, job: string): Promise<StoredKill | undefined> {
  const bytes = await source.jobs.readKill(job);
  if (bytes === undefined) return undefined;
  try {
    const { version, order, wasLost } = JSON.parse(Buffer.from(bytes).toString());
    const isValid = version === KILL_VERSION && isKillOrder(Buffer.from(order), job, source);
    return isValid ? { wasLost: wasLost === true } : undefined;
  } catch {
    return undefined;
  }
}

/** Looks for kills of some jobs every few seconds, and whenever NATS is back. Returns how to stop. */
export function watchKills(source: KillSource, jobs: () => string[], onKill: (job: string) => void): () => void {
  let isChecking = false;
  const check = async (): Promise<void> => {
    if (isChecking) return;
    isChecking = true;
    // What an outage hides is found in a later round.
    await Promise.allSettled(jobs().map(async (job) => (await readKill(source, job)) && onKill(job)));
    isChecking = false;
  };
  const timer = markInternal(setInterval(check, CHECK_EVERY_MS)).unref();
  const stopListening = source.jobs.onReconnect(check);
  return () => {
    clearInterval(timer);
    stopListening();
  };
}

/** No job has an id twice, so such an order cannot be used again. */
export function isKillOrder(payload: Uint8Array, job: string, source: KillSource): boolean {
  try {
    const order = payload.length > 0 ? verifyOrder(payload, source.operatorKey()) : undefined;
    return order?.kind === 'kill' && order.job === job;
  } catch {
    return false;
  }
}
