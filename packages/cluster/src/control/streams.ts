import type { DiscardPolicy, StreamConfig } from 'nats';
import type { Connection } from './connection.js';
import { MAX_MEMBER_BYTES } from './member.js';

// Live visors rewrite their entries every few seconds, so only the names of those that are gone expire.
const ROSTER_AGE_NS = 3600 * 1e9;
const MAX_ROSTER_NAMES = 10_000;
const JOB_AGE_NS = 30 * 86_400 * 1e9;
const MAX_JOBS = 1000;
const MAX_JOB_BYTES = 256 * 1024;
const MAX_LOG_PARTS = 100_000;

/** Makes the streams of a cluster, or brings those that exist up to date. */
export async function createStreams(connection: Connection, codeStoreBytes: number): Promise<void> {
  const { subjects, manager } = connection;
  const common = { max_msgs_per_subject: 1, discard: 'old' as DiscardPolicy, allow_direct: true };
  const configs: (Partial<StreamConfig> & { name: string })[] = [
    {
      ...common,
      name: subjects.rosterStream,
      subjects: [subjects.roster('*')],
      max_age: ROSTER_AGE_NS,
      max_msgs: MAX_ROSTER_NAMES,
      max_msg_size: MAX_MEMBER_BYTES,
    },
    { ...common, name: subjects.codeStream, subjects: [subjects.code('>')], max_bytes: codeStoreBytes },
    {
      ...common,
      name: subjects.jobStream,
      subjects: [subjects.job('*')],
      max_age: JOB_AGE_NS,
      max_msgs: MAX_JOBS,
      max_msg_size: MAX_JOB_BYTES,
    },
    {
      ...common,
      name: subjects.logStream,
      subjects: [subjects.log('>')],
      max_age: JOB_AGE_NS,
      max_msgs: MAX_LOG_PARTS,
      max_bytes: Math.floor(codeStoreBytes / 4),
    },
  ];
  await Promise.all(
    configs.map((config) =>
      connection.call(() =>
        manager.streams.info(config.name).then(
          () => manager.streams.update(config.name, config),
          () => manager.streams.add(config),
        ),
      ),
    ),
  );
}
