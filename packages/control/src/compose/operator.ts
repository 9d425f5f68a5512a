import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeInfo } from '@taskvisor/base';
import { VisorError } from '@taskvisor/base';
import type { CommandReply } from '../launch/signed-command.js';
import type { ClusterMember } from '../membership/member.js';
import { type SilentMember, silenceError } from '../membership/silent-member.js';
import { CUT, GAP, type LogEntry, readLastPart, readLog } from '../records/job-log.js';
import type { JobRecord } from '../records/job-record.js';
import { type JobStatus, jobStatusOf } from '../records/job-status.js';
import { type KillResult, killResultOf } from '../records/kill-result.js';
import { type Order, signOrder } from '../records/orders.js';
import { readKill, storeKill } from '../records/stored-kill.js';
import { formatAddress } from '../trust/address.js';
import type { OperatorToken } from '../trust/token.js';
import { type ControlPlane, openControlPlane } from './control-plane.js';

const ORDER_TIMEOUT_MS = 5000;
// A visor gives a detached master 2 s before it kills it.
const KILL_WAIT_MS = 3000;
const KILL_POLL_MS = 100;
// After an outage, masters and visors may reconnect a few seconds later than this client.
const RECONNECT_MS = 5000;
// A program that exits soon after its job has ended amends the record.
const SETTLED_MS = 60_000;

export interface NodeStatus extends NodeInfo {
  /** `HOST:PORT`. */
  address: string;
  /** Of Taskvisor. */
  version: string;
  /** The machine's load average over a minute. */
  load: number;
  agents: number;
  maxAgents: number;
  /** It takes no new work. */
  draining: boolean;
}

/** A node that does not answer, as it last described itself. */
export interface SilentNodeStatus extends NodeStatus {
  /** `vanished`: its visor is too old to have said whether it was stopped on purpose. */
  state: 'silent' | 'vanished';
  /** In ISO 8601. */
  lastSeen: string;
  /** Names the node, with what is known of it and what to do. */
  problem: string;
}

/** What an operator can see of a cluster, and do to it. A job may be named by the start of its id. */
export class Operator {
  /** A job whose end is settled is not read again. */
  private ended = new Map<string, JobStatus>();

  static async open(token: OperatorToken): Promise<Operator> {
    return new Operator(await openControlPlane(token), token);
  }

  constructor(
    private readonly plane: ControlPlane,
    private readonly token: OperatorToken,
  ) {}

  /** The live ones, by name. */
  async nodes(): Promise<NodeStatus[]> {
    return (await this.plane.members()).map(statusOf);
  }

  /** The same, and those that should be there and do not answer. */
  async roster(): Promise<{ live: NodeStatus[]; silent: SilentNodeStatus[] }> {
    const { live, silent } = await this.plane.roster();
    return { live: live.map(statusOf), silent: silent.map(silentStatusOf) };
  }

  /** Stops expecting nodes that do not answer: all of them, or with an error none. */
  async forget(names: string[]): Promise<void> {
    const silent = (await this.plane.roster()).silent.map(({ member }) => member.node.name);
    const wrong = names.filter((name) => !silent.includes(name));
    if (wrong.length > 0) {
      const rule = `Only a node that does not answer can be forgotten, which ${wrong.join(', ')} is not.`;
      throw new VisorError('UNKNOWN_NODE', `${rule} Those that do not answer: ${silent.join(', ') || 'none'}.`);
    }
    for (const name of names) await this.plane.forget(name);
  }

  /** All that the cluster remembers, newest first. */
  async jobs(): Promise<JobStatus[]> {
    const members = once(() => this.plane.members());
    const found = await Promise.all(
      (await this.plane.jobs.ids()).map((id) => this.ended.get(id) ?? this.readJob(id, members)),
    );
    const jobs = found.filter((job) => job !== undefined).sort((a, b) => b.started.localeCompare(a.started));
    const isSettled = ({ exitCode, ended, logCut }: JobStatus): boolean =>
      exitCode !== null && !logCut && Date.now() - Date.parse(ended ?? '') > SETTLED_MS;
    this.ended = new Map(jobs.filter(isSettled).map((job) => [job.id, job]));
    return jobs;
  }

  /** Rejects with `UNKNOWN_JOB`. */
  async job(id: string): Promise<JobStatus> {
    const ids = (await this.plane.jobs.ids()).filter((known) => id !== '' && known.startsWith(id));
    const job = ids.length === 1 ? await this.readJob(ids[0] as string) : undefined;
    if (job !== undefined) return job;
    const problem = ids.length > 1 ? `The ids of ${ids.length} jobs begin like that.` : 'The cluster has no such job.';
    throw new VisorError('UNKNOWN_JOB', `${problem} See "visor ps --all".`);
  }

  /**
   * What a job printed, with a mark wherever some is missing. With `tail`, only the end of it; with `follow`, until the
   * job ends or the signal is aborted.
   */
  async *logs(
    id: string,
    { tail, follow, signal }: { tail?: boolean | undefined; follow?: boolean | undefined; signal?: AbortSignal } = {},
  ): AsyncIterable<LogEntry> {
    const { jobs } = this.plane;
    let job = await this.job(id);
    let graceEndsMs = job.state === 'running' ? undefined : 0;
    const isLive = async (): Promise<boolean> => {
      if (signal?.aborted) return false;
      job = (await this.readJob(job.id)) ?? { ...job, state: 'lost', logCut: true };
      if (job.state === 'running') graceEndsMs = undefined;
      else graceEndsMs ??= performance.now() + RECONNECT_MS;
      return graceEndsMs === undefined || (job.logCut && performance.now() < graceEndsMs);
    };
    yield* readLog(jobs, job.id, { tail, follow: follow ? isLive : undefined });
    if (job.logCut) yield CUT;
    else if (job.state !== 'running') {
      // NATS drops the oldest logs when it is short of room, and keeps their records.
      const { lastLogPart = -1 } = (await jobs.read(job.id)) ?? {};
      if ((await readLastPart(jobs, job.id)) < lastLogPart) yield GAP;
    }
  }

  /**
   * Ends a job's agents at once, and its master as soon as that listens. The order is stored for those who are away,
   * also if the job counts as lost. Rejects with `JOB_ENDED` if it is known to be over.
   */
  async kill(id: string): Promise<KillResult> {
    const { jobs } = this.plane;
    let job = await this.job(id);
    const wasLost = job.state === 'lost';
    if (job.state !== 'running' && !wasLost) {
      throw new VisorError('JOB_ENDED', `Job ${job.id} has ended already: ${job.state}.`);
    }
    const order: Order = { kind: 'kill', job: job.id };
    const signed = signOrder(this.token.operatorKey, order, { node: '', instance: '', epoch: 0 });
    // First, since a master looks for it before it reports a node as lost.
    await storeKill(jobs, job.id, signed, { wasLost });
    const untilMs = performance.now() + KILL_WAIT_MS;
    const [, { reached, unreached }] = await Promise.all([jobs.tell(job.id, signed), this.orderAll(order)]);
    // Only the visor of a detached master can report the job's end, and asking all again would wait for those that are
    // silent.
    const hosts = reached.filter(({ node }) => job.folder !== null && node.name === job.master);
    for (let isLast = false; !isLast; ) {
      job = (await this.readJob(job.id, async () => hosts)) ?? job;
      isLast = job.state !== 'running' || performance.now() > untilMs;
      if (!isLast) await sleep(KILL_POLL_MS);
    }
    const record = await jobs.read(job.id);
    // The stored kill would count against the number of job records that the cluster keeps.
    if (record?.state !== 'running') await jobs.removeKill(job.id);
    return killResultOf(job, { unreached, readsStoredKills: record?.interim === true });
  }

  /** Has a node take no new work, or take it again. */
  async drain(name: string, on: boolean): Promise<void> {
    const members = await this.plane.members();
    const member = members.find(({ node }) => node.name === name);
    if (member !== undefined) return this.order(member, { kind: 'drain', on });
    const names = members.map(({ node }) => node.name).join(', ') || 'none';
    throw new VisorError('UNKNOWN_NODE', `No live node has that name. Live nodes: ${names}.`);
  }

  async order(member: ClusterMember, order: Order, timeoutMs = ORDER_TIMEOUT_MS): Promise<void> {
    const send = async (epoch: number): Promise<CommandReply> => {
      const target = { node: member.node.name, instance: member.instance, epoch };
      const reply = await this.plane.request(member, signOrder(this.token.operatorKey, order, target), timeoutMs);
      return JSON.parse(Buffer.from(reply).toString());
    };
    let reply = await send(0);
    if (!reply.ok && reply.code === 'STALE_EPOCH') reply = await send(reply.epoch);
    if (!reply.ok) throw new VisorError(reply.code, `Node ${member.node.name} refused. ${reply.message}`);
  }

  close(): Promise<void> {
    return this.plane.close();
  }

  /** Every visor gets it, since the master may be about to launch on one that does not have the job yet. */
  private async orderAll(order: Order): Promise<{ reached: ClusterMember[]; unreached: ClusterMember[] }> {
    const { live, silent } = await this.plane.roster();
    const results = await Promise.allSettled(live.map((member) => this.order(member, order)));
    const failed = live.filter((_, at) => results[at]?.status === 'rejected');
    const reached = live.filter((member) => !failed.includes(member));
    return { reached, unreached: [...failed, ...silent.map(({ member }) => member)] };
  }

  // NATS drops a master that is busy for a minute, so the visors are asked too before a job counts as lost.
  private async readJob(id: string, members = () => this.plane.members()): Promise<JobStatus | undefined> {
    const { jobs } = this.plane;
    let record: JobRecord | undefined = await jobs.read(id);
    if (record?.state !== 'running') return record && jobStatusOf(record);
    const [hasMaster, kill] = await Promise.all([jobs.tell(id, new Uint8Array()), readKill(this.plane, id)]);
    const hasVanished = !hasMaster && !(await members()).some(({ status }) => status.jobs.includes(id));
    if (hasVanished) record = await jobs.read(id);
    return record && jobStatusOf(record, { hasVanished, kill });
  }
}

function statusOf({ node, host, port, version, status }: ClusterMember): NodeStatus {
  const { load, agents, maxAgents, draining } = status;
  return { ...node, address: formatAddress(host, port), version, load, agents, maxAgents, draining };
}

function silentStatusOf(silent: SilentMember): SilentNodeStatus {
  return {
    ...statusOf(silent.member),
    state: silent.kind === 'vanished' ? 'vanished' : 'silent',
    lastSeen: new Date(silent.lastSeenMs).toISOString(),
    problem: silenceError(silent).message,
  };
}

function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}
