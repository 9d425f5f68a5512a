import type { NodeInfo } from '@taskvisor/core';
import { VisorError } from '@taskvisor/wire';
import { type ControlPlane, openControlPlane } from '../control/control-plane.js';
import type { Member } from '../control/member.js';
import { type SilentMember, silenceError } from '../control/silent-member.js';
import type { CommandReply } from '../job/signed-command.js';
import { formatAddress } from '../trust/address.js';
import type { OperatorToken } from '../trust/token.js';
import { type LogEntry, readLog } from './job-log.js';
import { endJobRecord, type JobRecord } from './job-record.js';
import { type Order, signOrder } from './orders.js';

const ORDER_TIMEOUT_MS = 5000;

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
  /** A job that has ended is not read again. */
  private ended = new Map<string, JobRecord>();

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
  async jobs(): Promise<JobRecord[]> {
    const members = once(() => this.plane.members());
    const found = await Promise.all(
      (await this.plane.jobs.ids()).map((id) => this.ended.get(id) ?? this.readJob(id, members)),
    );
    const jobs = found.filter((job) => job !== undefined).sort((a, b) => b.started.localeCompare(a.started));
    const isSettled = ({ exitCode }: JobRecord): boolean => exitCode !== null;
    this.ended = new Map(jobs.filter(isSettled).map((job) => [job.id, job]));
    return jobs;
  }

  /** Rejects with `UNKNOWN_JOB`. */
  async job(id: string): Promise<JobRecord> {
    const ids = (await this.plane.jobs.ids()).filter((known) => id !== '' && known.startsWith(id));
    const job = ids.length === 1 ? await this.readJob(ids[0] as string) : undefined;
    if (job !== undefined) return job;
    const problem = ids.length > 1 ? `The ids of ${ids.length} jobs begin like that.` : 'The cluster has no such job.';
    throw new VisorError('UNKNOWN_JOB', `${problem} See "visor ps --all".`);
  }

  /** What a job printed. With `tail`, only the end of it; with `follow`, until the job ends or the signal is aborted. */
  async *logs(
    id: string,
    { tail, follow, signal }: { tail?: boolean | undefined; follow?: boolean | undefined; signal?: AbortSignal } = {},
  ): AsyncIterable<LogEntry> {
    const job = await this.job(id);
    const isLive = async (): Promise<boolean> => !signal?.aborted && (await this.readJob(job.id))?.state === 'running';
    yield* readLog(this.plane.jobs, job.id, { tail, follow: follow ? isLive : undefined });
  }

  /** Ends a job's agents at once, and its master as soon as that listens. Rejects with `JOB_ENDED` if it is over. */
  async kill(id: string): Promise<JobRecord> {
    const job = await this.job(id);
    if (job.state !== 'running') throw new VisorError('JOB_ENDED', `Job ${job.id} has ended already: ${job.state}.`);
    const order: Order = { kind: 'kill', job: job.id };
    const killed = endJobRecord(job, 'killed', null);
    // First, since what its master and visor write later has the exit code.
    await this.plane.jobs.write(killed);
    const toMaster = signOrder(this.token.operatorKey, order, { node: '', instance: '', epoch: 0 });
    // Every visor, since the master may be about to launch on one that does not have the job yet.
    const toVisors = (await this.plane.members()).map((member) =>
      this.order(member, order).catch((error) => {
        if (member.status.jobs.includes(job.id)) throw error;
      }),
    );
    await Promise.all([this.plane.jobs.tell(job.id, toMaster), ...toVisors]);
    return killed;
  }

  /** Has a node take no new work, or take it again. */
  async drain(name: string, on: boolean): Promise<void> {
    const members = await this.plane.members();
    const member = members.find(({ node }) => node.name === name);
    if (member !== undefined) return this.order(member, { kind: 'drain', on });
    const names = members.map(({ node }) => node.name).join(', ') || 'none';
    throw new VisorError('UNKNOWN_NODE', `No live node has that name. Live nodes: ${names}.`);
  }

  async order(member: Member, order: Order, timeoutMs = ORDER_TIMEOUT_MS): Promise<void> {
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

  // NATS drops a master that is busy for a minute, and the visors know better.
  private async readJob(id: string, members = () => this.plane.members()): Promise<JobRecord | undefined> {
    const { jobs } = this.plane;
    const job = await jobs.read(id);
    if (job?.state !== 'running' || (await jobs.tell(id, new Uint8Array()))) return job;
    if ((await members()).some(({ status }) => status.jobs.includes(id))) return job;
    const last = await jobs.read(id);
    return last?.state === 'running' ? { ...last, state: 'lost', agents: 0, loops: [] } : last;
  }
}

function statusOf({ node, host, port, version, status }: Member): NodeStatus {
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
