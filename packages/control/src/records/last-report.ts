import { setTimeout as sleep } from 'node:timers/promises';
import type { JobBoard } from './job-board.js';
import { isLogWrite, type LogWrite } from './job-log.js';
import { type JobRecord, readJobRecord } from './job-record.js';

const REPORT_VERSION = 1;
/** The backlog of a master's log fits, even if JSON escapes each of its characters twice. */
export const MAX_REPORT_BYTES = 8 * 1024 * 1024;
/** If NATS has not stored the report after this long, it is also handed to a visor. */
export const NATS_ALONE_MS = 1000;
const MASTER_POLL_MS = 100;
// NATS drops a client that does not answer after a minute or more. By then it has long read all that came from it.
const MASTER_LEAVES_MS = 5000;

/** All that a master has yet to store when its job ends. Whoever reaches NATS can store it. */
export interface LastReport {
  record: JobRecord;
  log: LogWrite[];
}

export function encodeLastReport(report: LastReport): Uint8Array {
  return Buffer.from(JSON.stringify({ version: REPORT_VERSION, ...report }));
}

/** Gives `undefined` unless it has the shape of a report, and is about this job. */
export function decodeLastReport(bytes: Uint8Array, job: string): LastReport | undefined {
  if (bytes.length > MAX_REPORT_BYTES) return undefined;
  try {
    const { version, record: claimed, log } = JSON.parse(Buffer.from(bytes).toString());
    const record = readJobRecord(claimed);
    return version === REPORT_VERSION && record?.id === job && log.every(isLogWrite) ? { record, log } : undefined;
  } catch {
    return undefined;
  }
}

/** The record goes last, so that whoever sees the job's end finds its whole log. */
export async function storeLastReport(board: JobBoard, { record, log }: LastReport): Promise<void> {
  for (const [place, text] of log) await board.writeLog(record.id, place, Buffer.from(text));
  await board.write(record);
}

/** Whether a report is safe, with NATS or else with someone who will store it. The caller bounds the wait. */
export function storeOrHandOver(storing: Promise<void>, handOver: () => Promise<void>): Promise<boolean> {
  const isStored = storing.then(
    () => true,
    () => false,
  );
  const handing = Promise.race([isStored, sleep(NATS_ALONE_MS, false, { ref: false })]).then((stored) =>
    stored ? undefined : handOver(),
  );
  return Promise.any([storing, handing]).then(
    () => true,
    () => false,
  );
}

/**
 * Call it before storing in a master's place. A NATS that was frozen has yet to read the master's earlier writes, and
 * those would replace the later ones.
 */
export async function waitForMasterToLeave(board: JobBoard, job: string): Promise<void> {
  await board.read(job);
  const untilMs = performance.now() + MASTER_LEAVES_MS;
  while ((await board.tell(job, new Uint8Array())) && performance.now() < untilMs) await sleep(MASTER_POLL_MS);
}
