import type { Connection } from '../nats/connection.js';
import { messageBytes } from '../nats/server-traits.js';
import { purgeSubject } from '../nats/subject-purge.js';
import { decodeJobRecord, encodeJobRecord, isJobId, type JobRecord } from './job-record.js';

/** Where a cluster keeps the records and logs of its jobs, and where masters can be asked for. */
export interface JobBoard {
  /** Those of all the jobs that it remembers. */
  ids(): Promise<string[]>;
  read(id: string): Promise<JobRecord | undefined>;
  write(record: JobRecord): Promise<void>;
  readLog(id: string, part: number | 'head'): Promise<Uint8Array | undefined>;
  writeLog(id: string, part: number | 'head', bytes: Uint8Array): Promise<void>;
  readKill(id: string): Promise<Uint8Array | undefined>;
  writeKill(id: string, bytes: Uint8Array): Promise<void>;
  /** It needs the operator token. */
  removeKill(id: string): Promise<void>;
  /** Tells when NATS is back after an outage. Returns how to stop. */
  onReconnect(listener: () => void): () => void;
  /** Makes this connection the master of a job. Anyone in the cluster can send a payload. */
  serve(id: string, handler: (payload: Uint8Array) => void): void;
  /** False if no master of the job is connected. One that is too busy to answer counts as there. */
  tell(id: string, payload: Uint8Array): Promise<boolean>;
}

// NATS itself answers for a master that is gone, so this is only the wait for a busy one.
const MASTER_TIMEOUT_MS = 500;

export function openJobBoard(connection: Connection): JobBoard {
  const { subjects, jetStream, manager, nats } = connection;
  const put = async (subject: string, bytes: Uint8Array): Promise<void> => {
    await connection.call(() => jetStream.publish(subject, bytes));
  };
  // Beside the record, which its master overwrites, in a stream that nodes may read. No job's id looks like this.
  const killOf = (id: string): string => subjects.job(`${id}-kill`);
  return {
    async ids() {
      const filter = { subjects_filter: subjects.job('*') };
      const { state } = await connection.call(() => manager.streams.info(subjects.jobStream, filter));
      return Object.keys(state.subjects ?? {})
        .map((subject) => subject.slice(subjects.job('').length))
        .filter(isJobId);
    },
    async read(id) {
      const stored = await connection.readLast(subjects.jobStream, subjects.job(id));
      const record = stored && decodeJobRecord(stored.data);
      return record?.id === id ? record : undefined;
    },
    write: (record) => put(subjects.job(record.id), encodeJobRecord(record, messageBytes(nats))),
    readLog: async (id, part) => (await connection.readLast(subjects.logStream, subjects.log(`${id}.${part}`)))?.data,
    writeLog: (id, part, bytes) => put(subjects.log(`${id}.${part}`), bytes),
    readKill: async (id) => (await connection.readLast(subjects.jobStream, killOf(id)))?.data,
    writeKill: (id, bytes) => put(killOf(id), bytes),
    removeKill: (id) => purgeSubject(connection, subjects.jobStream, killOf(id)),
    onReconnect: (listener) => connection.onChange((up) => up && listener()),
    serve(id, handler) {
      nats.subscribe(subjects.master(id), {
        callback(error, message) {
          if (error) return;
          message.respond();
          queueMicrotask(() => handler(message.data));
        },
      });
    },
    tell: async (id, payload) => (await connection.ask(subjects.master(id), payload, MASTER_TIMEOUT_MS)) !== 'absent',
  };
}
