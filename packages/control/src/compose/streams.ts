import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from '@taskvisor/base';
import type { AccountLimits, DiscardPolicy, NatsError, StreamConfig, StreamInfo } from 'nats';
import { CODE_AGE_MS } from '../code/code-store.js';
import { MAX_MEMBER_BYTES } from '../membership/member.js';
import type { Connection } from '../nats/connection.js';
import { refusalOf } from '../nats/failures.js';
import { NO_STORAGE, NO_STREAM, STREAM_TOO_LARGE } from '../nats/jetstream-answers.js';
import { MIN_PAYLOAD_BYTES } from '../nats/server-traits.js';
import { storeStreams } from './store-streams.js';

// Live visors rewrite their entries every few seconds, so this is how long one that fell silent stays listed.
const ROSTER_AGE_NS = 30 * 86_400 * 1e9;
const MAX_ROSTER_NAMES = 10_000;
const JOB_AGE_NS = 30 * 86_400 * 1e9;
const MAX_JOBS = 1000;
const MAX_JOB_BYTES = 256 * 1024;
const MAX_LOG_PARTS = 100_000;
const MAX_CHARTER_BYTES = 64 * 1024;
// For the account, and for the server.
const NOT_ENABLED = [10039, 10076];
// A leader that was just elected has not yet heard of all its servers, or of all their streams.
const UNSETTLED = [10005, 10058];
const PLACEMENT_ATTEMPTS = 20;
const PLACEMENT_RETRY_MS = 250;
const COMMON = { max_msgs_per_subject: 1, discard: 'old' as DiscardPolicy, allow_direct: true };

type Config = Partial<StreamConfig> & { name: string };

export interface StoreSizes {
  codeStoreBytes: number;
  /** Larger sizes, rising, to take as far as NATS has room. With these, no stream ever shrinks. */
  growTo?: number[];
}

/** Makes the streams of a cluster, or brings those that exist up to date. */
export async function createStreams(connection: Connection, { codeStoreBytes, growTo }: StoreSizes): Promise<void> {
  checkPayload(connection);
  const needsBounds = connection.token.login !== undefined && (await checkJetStream(connection)).needsBounds;
  const configsOf = (size: number): Config[] => {
    const configs = streamConfigs(connection, size);
    return needsBounds ? withBounds(connection, configs, size) : configs;
  };
  connection.replicas = await chooseReplicas(connection);
  const configs = configsOf(codeStoreBytes);
  const streams = await Promise.all(configs.map((config) => putStream(connection, config, growTo !== undefined))).catch(
    (error) => Promise.reject(withNeededRoom(error, configs)),
  );
  if (growTo) await grow(connection, streams, growTo.map(configsOf));
}

/**
 * Raises one bound at a time, until NATS refuses. Trying the largest size first would leave bounds behind that cannot
 * be lowered safely, and that crowd out the other streams.
 */
async function grow(connection: Connection, streams: StreamInfo[], sizes: Config[][]): Promise<void> {
  const bounds = new Map(streams.map(({ config }) => [config.name, config.max_bytes]));
  const isCode = ({ name }: Config): number => Number(name === connection.subjects.codeStream);
  // The code store goes last, so the others always have their shares of it.
  const steps = sizes.flatMap((configs) => configs.sort((a, b) => isCode(a) - isCode(b)));
  try {
    for (const config of steps) {
      if (config.max_bytes && config.max_bytes > (bounds.get(config.name) ?? 0))
        await putStream(connection, config, true);
    }
  } catch (error) {
    if ((error as VisorError).code !== 'STORE_REFUSED') throw error;
  }
}

function withNeededRoom(error: Error, configs: Config[]): Error {
  if (refusalOf(error) === STREAM_TOO_LARGE) {
    const mib = Math.ceil(Math.max(...configs.map(({ max_bytes = 0 }) => max_bytes)) / 2 ** 20);
    const remedy = `Allow the account streams of ${mib} MiB.`;
    return new VisorError('STORE_REFUSED', `${error.message} ${remedy}`, { cause: error.cause });
  }
  if (refusalOf(error) !== NO_STORAGE) return error;
  const mib = Math.ceil(configs.reduce((sum, { max_bytes = 0 }) => sum + max_bytes, MAX_CHARTER_BYTES) / 2 ** 20);
  const remedy = `Give JetStream room for ${mib} MiB on each replica, in the limits of the server and of the account.`;
  return new VisorError('STORE_REFUSED', `${error.message} ${remedy}`, { cause: error.cause });
}

function streamConfigs({ subjects, replicas }: Connection, codeStoreBytes: number): Config[] {
  const common = { ...COMMON, num_replicas: replicas };
  return [
    {
      ...common,
      name: subjects.rosterStream,
      subjects: [subjects.roster('*')],
      max_age: ROSTER_AGE_NS,
      max_msgs: MAX_ROSTER_NAMES,
      max_msg_size: MAX_MEMBER_BYTES,
    },
    {
      ...common,
      name: subjects.codeStream,
      subjects: [subjects.code('>')],
      max_age: CODE_AGE_MS * 1e6,
      max_bytes: codeStoreBytes,
    },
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
    ...storeStreams(subjects, codeStoreBytes).map((config) => ({ ...common, ...config })),
  ];
}

/** For an account that requires `max_bytes` of every stream. Otherwise these are bounded by age and by count. */
function withBounds({ subjects }: Connection, configs: Config[], codeStoreBytes: number): Config[] {
  const refuses = { discard: 'new' as DiscardPolicy };
  const bounds: Record<string, Partial<StreamConfig>> = {
    [subjects.rosterStream]: { max_bytes: codeStoreBytes / 16 },
    [subjects.jobStream]: { max_bytes: codeStoreBytes / 16 },
    [subjects.idStream]: { max_bytes: codeStoreBytes / 4 },
    [subjects.ledgerStream]: { max_bytes: codeStoreBytes / 4, ...refuses },
    [subjects.lockStream]: { max_bytes: codeStoreBytes / 16, ...refuses },
  };
  return configs.map((config) => ({ ...config, ...bounds[config.name] }));
}

/** Makes the charter's stream on three servers if it can. A cluster that had three never goes back to one. */
async function chooseReplicas(connection: Connection): Promise<number> {
  const { subjects, nats } = connection;
  const name = subjects.charterStream;
  const config = { ...COMMON, name, subjects: [subjects.charter], max_bytes: MAX_CHARTER_BYTES };
  if (nats.info?.cluster) {
    try {
      await putStream(connection, { ...config, num_replicas: 3 });
      return 3;
    } catch (error) {
      if ((error as VisorError).code !== 'STORE_REFUSED') throw error;
      const existing = await connection.call(() => findStream(connection, name));
      if (existing?.config.num_replicas === 3) return 3;
    }
  }
  await putStream(connection, { ...config, num_replicas: 1 });
  return 1;
}

async function putStream(connection: Connection, config: Config, neverShrinks = false): Promise<StreamInfo> {
  const { streams } = connection.manager;
  async function put(): Promise<StreamInfo> {
    const existing = await findStream(connection, config.name);
    if (!existing) return streams.add(config);
    const keepsBound = neverShrinks || config.discard === 'new';
    return streams.update(config.name, keepsBound ? withoutLoss(config, existing) : config);
  }
  for (let attempt = 1; ; attempt++) {
    try {
      return await connection.call(put);
    } catch (error) {
      if (!UNSETTLED.includes(refusalOf(error) ?? 0) || attempt === PLACEMENT_ATTEMPTS) throw error;
      await sleep(PLACEMENT_RETRY_MS);
    }
  }
}

/** A stream that is electing a leader does not answer, which must not pass for its absence. */
function findStream({ manager }: Connection, name: string): Promise<StreamInfo | undefined> {
  return manager.streams
    .info(name)
    .catch((error: NatsError) => (error.api_error?.err_code === NO_STREAM ? undefined : Promise.reject(error)));
}

/** A lower limit makes NATS drop the oldest messages, even of a stream that otherwise refuses new ones. */
function withoutLoss(config: Config, existing: StreamInfo): Config {
  if (config.max_bytes === undefined) return config;
  const keptBytes = existing.config.max_bytes > 0 ? existing.config.max_bytes : 2 * existing.state.bytes;
  return { ...config, max_bytes: Math.max(config.max_bytes, keptBytes) };
}

function checkPayload({ nats, token }: Connection): void {
  const bytes = nats.info?.max_payload ?? MIN_PAYLOAD_BYTES;
  if (bytes >= MIN_PAYLOAD_BYTES) return;
  throw new VisorError(
    'NATS_REFUSED',
    `The NATS at ${token.servers.join(', ')} takes messages of only ${bytes} bytes. Raise its max_payload to 128KB.`,
  );
}

async function checkJetStream(connection: Connection): Promise<{ needsBounds: boolean }> {
  const isAbsent = ({ code, api_error }: NatsError): boolean =>
    api_error ? NOT_ENABLED.includes(api_error.err_code ?? 0) : code === '503';
  const account = await connection.call(() =>
    connection.manager.getAccountInfo().catch((error) => (isAbsent(error) ? undefined : Promise.reject(error))),
  );
  if (account !== undefined) {
    const tiers: { limits: AccountLimits }[] = [account, ...Object.values(account.tiers ?? {})];
    return { needsBounds: tiers.some(({ limits }) => limits.max_bytes_required) };
  }
  throw new VisorError(
    'NO_JETSTREAM',
    `The NATS at ${connection.token.servers.join(', ')} has no JetStream for this user. ` +
      'Start nats-server with --jetstream, and enable it for the account.',
  );
}
