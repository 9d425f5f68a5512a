/** `lost` is a job whose master went away without reporting its end. */
export type JobState = 'running' | 'done' | 'failed' | 'killed' | 'lost';

/** What a cluster remembers of a job. Its texts are the program's own, and may hold anything. */
export interface JobRecord {
  id: string;
  /** The name of the program's file. */
  program: string;
  state: JobState;
  /** ISO 8601, by the master's clock. */
  started: string;
  ended: string | null;
  exitCode: number | null;
  /** The host that runs the master. For a detached job it is a node's name. */
  master: string;
  /** For a detached job: its working directory on that node. */
  folder: string | null;
  agents: number;
  /** Items of all its loops so far. `done` includes `failed`; `total` is null while that of a loop is not known. */
  done: number;
  failed: number;
  total: number | null;
  /** The first few of the loops that are under way. */
  loops: { task: string; done: number; failed: number; total: number | null }[];
  /** The last few things that went wrong, oldest first. */
  failures: { time: string; node: string | null; message: string }[];
  /** Set in all that a master writes but its last report. Whoever ends the record in its place leaves it set. */
  interim?: boolean | undefined;
  /** How a detached master itself says that it ends. Only its visor marks the record as ended. */
  outcome?: { state: JobState; exitCode: number | null; ended: string; byOperator: boolean } | undefined;
  /** In a record that has ended: the number of the last part of the log, or -1 if the job printed nothing. */
  lastLogPart?: number | undefined;
}

export const MAX_LISTED = 20;
export const MAX_TEXT_LENGTH = 1000;
const RECORD_VERSION = 1;
const STATES: unknown[] = ['running', 'done', 'failed', 'killed', 'lost'];

export function newJobRecord(fields: Pick<JobRecord, 'id' | 'program' | 'master' | 'folder'>): JobRecord {
  const { id, program, master, folder } = fields;
  const life = { state: 'running', started: new Date().toISOString(), ended: null, exitCode: null } as const;
  return { id, program, ...life, master, folder, agents: 0, done: 0, failed: 0, total: 0, loops: [], failures: [] };
}

export function endJobRecord(record: JobRecord, state: JobState, exitCode: number | null): JobRecord {
  return { ...record, state, exitCode, ended: new Date().toISOString(), agents: 0, loops: [] };
}

export function withFailure(record: JobRecord, node: string | null, message: string): JobRecord {
  const failure = { time: new Date().toISOString(), node, message: message.slice(0, MAX_TEXT_LENGTH) };
  return { ...record, failures: [...record.failures, failure].slice(-MAX_LISTED) };
}

export function isJobId(value: unknown): value is string {
  return typeof value === 'string' && /^[\da-f]{12}$/.test(value);
}

/** Leaves out the oldest failures, as far as it must to fit in `maxBytes`. */
export function encodeJobRecord(record: JobRecord, maxBytes = Number.POSITIVE_INFINITY): Uint8Array {
  const bytes = Buffer.from(JSON.stringify({ version: RECORD_VERSION, ...record }));
  if (bytes.length <= maxBytes || record.failures.length === 0) return bytes;
  return encodeJobRecord({ ...record, failures: record.failures.slice(1) }, maxBytes);
}

/** Reads a record that any node could have written. Gives `undefined` unless it has the shape of one. */
export function decodeJobRecord(bytes: Uint8Array): JobRecord | undefined {
  try {
    const { version, ...record } = JSON.parse(Buffer.from(bytes).toString());
    return version === RECORD_VERSION ? readJobRecord(record) : undefined;
  } catch {
    return undefined;
  }
}

/** The same for one that is parsed already. Fields that a later version added are kept. */
export function readJobRecord(record: JobRecord): JobRecord | undefined {
  try {
    const { interim = false, outcome, lastLogPart = -1 } = record;
    const isValid =
      typeof interim === 'boolean' &&
      isCount(lastLogPart + 1) &&
      (outcome === undefined ||
        (STATES.includes(outcome.state) && isCount(outcome.exitCode ?? 0) && isTime(outcome.ended))) &&
      isJobId(record.id) &&
      STATES.includes(record.state) &&
      [record.program, record.master, record.folder ?? ''].every(isText) &&
      [record.started, record.ended ?? record.started].every(isTime) &&
      [record.agents, record.exitCode ?? 0].every(isCount) &&
      [record, ...record.loops].every(({ done, failed, total }) => [done, failed, total ?? 0].every(isCount)) &&
      record.loops.every(({ task }) => isText(task)) &&
      record.failures.every(({ time, node, message }) => isTime(time) && isText(node ?? '') && isText(message));
    return isValid ? record : undefined;
  } catch {
    return undefined;
  }
}

function isText(value: unknown): boolean {
  return typeof value === 'string';
}

function isTime(value: unknown): boolean {
  return typeof value === 'string' && new Date(value).toISOString() === value;
}

function isCount(value: unknown): boolean {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}
