import type { NodeInfo, VisorError } from '@taskvisor/base';
import { LeanMap, log } from '@taskvisor/base';
import type { AgentExit } from '@taskvisor/process';
import { NodesLostError } from '../definitions/loop-errors.js';
import type { FromAgent } from '../protocol/messages.js';
import type { Job } from './job.js';
import { NodeHealth } from './node-health.js';
import type { AgentListener, RemoteAgent } from './remote-agent.js';

// Agents that start together are put to work together, so that a short loop is not all done by the first.
const GATHER_MS = 300;
const MAX_FAILED_STARTS = 3;

/** Some loops' need for an agent on one of certain nodes. */
export interface Demand {
  key: string;
  accepts(node: NodeInfo): boolean;
  /** It is for one node, and does not wait for that node to come back. */
  isPinned?: boolean;
}

interface CountedDemand {
  demand: Demand;
  count: number;
  timer?: NodeJS.Timeout | undefined;
}

export interface PoolListener {
  /** The nodes that take work, and have an agent or are about to get one. */
  placed(nodes: string[]): void;
  arrived(agents: RemoteAgent[]): void;
  message(agent: RemoteAgent, head: FromAgent, body: Uint8Array): void;
  ended(agent: RemoteAgent, exit: AgentExit): void;
  /** The agents on a node are to get no more work, and to end. */
  draining(node: string): void;
  /** No agent will come for this demand. */
  unmet(key: string, error: Error): void;
}

/** The agents that run loops. While there is a demand it keeps them at the job's placement, replacing those that end. */
export class Pool implements AgentListener {
  private readonly job: Job;
  private readonly listener: PoolListener;
  private readonly agents = new Set<RemoteAgent>();
  /** Those of them that are not ready yet. */
  private readonly starting = new Set<RemoteAgent>();
  /** How many are on each node that has some. */
  private readonly counts = new Map<string, number>();
  private readonly demands = new LeanMap<string, CountedDemand>();
  private readonly failedStarts = new Map<string, number>();
  /** Nodes where no more agents are started, and why. */
  private readonly setAside = new Map<string, Error>();
  private readonly warnings = new Map<string, string>();
  private readonly health = new NodeHealth(() => this.review());
  /** Agents that have reported on an item. */
  private readonly proven = new WeakSet<RemoteAgent>();
  /** Suspect nodes whose work is left to the others for now. */
  private backingOff = new Set<string>();
  private placed: string[] = [];
  private gathered: RemoteAgent[] = [];
  private gatherTimer: NodeJS.Timeout | undefined;
  /** Whether the placement was met when last looked at, and nothing has changed since. */
  private settled = false;

  constructor(job: Job, listener: PoolListener) {
    this.job = job;
    this.listener = listener;
  }

  require(demand: Demand): void {
    const known = this.demands.get(demand.key);
    if (known) {
      known.count++;
      return;
    }
    this.demands.set(demand.key, { demand, count: 1 });
    if (this.settled && this.hasAgentFor(demand)) return;
    // What kept agents from starting for an earlier loop may have been fixed.
    if (!this.hasAgentFor(demand)) {
      this.setAside.clear();
      this.warnings.clear();
    }
    this.review();
  }

  release(key: string): void {
    const known = this.demands.get(key);
    if (known === undefined || --known.count > 0) return;
    clearTimeout(known.timer);
    this.demands.delete(key);
  }

  nodeChanged(name: string): void {
    this.setAside.delete(name);
    this.failedStarts.delete(name);
    this.health.clear(name);
    this.review();
  }

  /** Ends the agents on a node that have had no work yet. The others are the scheduler's to wind down. */
  drain(name: string): void {
    for (const agent of this.agents) {
      if (agent.node.name === name && (!agent.isReady || this.gathered.includes(agent))) agent.kill();
    }
    this.tellPlacement(this.placed.filter((other) => other !== name));
  }

  close(): void {
    this.gathered = [];
    this.health.close();
    clearTimeout(this.gatherTimer);
  }

  ready(agent: RemoteAgent): void {
    this.failedStarts.delete(agent.node.name);
    this.starting.delete(agent);
    this.gathered.push(agent);
    this.warn();
    this.gather();
  }

  message(agent: RemoteAgent, head: FromAgent, body: Uint8Array): void {
    this.listener.message(agent, head, body);
    // A report with no spans only hands items back.
    if (head.kind !== 'report' || head.spans.length === 0) return;
    this.proven.add(agent);
    if (this.health.clear(agent.node.name)) this.review();
  }

  ended(agent: RemoteAgent, exit: AgentExit): void {
    this.agents.delete(agent);
    this.starting.delete(agent);
    this.count(agent.node, -1);
    this.gathered = this.gathered.filter((other) => other !== agent);
    if (!agent.isReady && 'error' in exit) this.onFailedStart(agent.node.name, exit.error, exit.kind === 'refused');
    // It leaves room on a node that was full.
    const obstacle = this.setAside.get(agent.node.name) as VisorError | undefined;
    if (agent.isReady && obstacle?.code === 'TOO_MANY_AGENTS') this.setAside.delete(agent.node.name);
    this.listener.ended(agent, agent.isReady && exit.kind === 'died' ? this.judge(agent, exit) : exit);
    this.review();
    this.gather();
  }

  /** An agent that dies before its first report makes its node suspect. While that lasts, items are not blamed. */
  private judge(agent: RemoteAgent, exit: Extract<AgentExit, { kind: 'died' }>): AgentExit {
    const { node } = agent;
    const isProof = (other: RemoteAgent): boolean => other.node.name === node.name && this.proven.has(other);
    if (this.job.isClosed || isProof(agent) || [...this.agents].some(isProof)) return exit;
    const isNodesFault = this.health.isSuspect(node.name) && this.canSpare(node);
    this.health.markSuspect(node.name, exit.error);
    // Before its items go back, so that they do not go to its neighbours.
    this.reviewBackoffs();
    return isNodesFault ? { kind: 'lost', error: exit.error } : exit;
  }

  /** Whether all that a node could run can also run on one that is not suspect. */
  private canSpare(node: NodeInfo): boolean {
    const sound = this.job.nodes().filter(({ name }) => !this.health.isSuspect(name) && !this.setAside.has(name));
    const demands = [...this.demands.values()].map(({ demand }) => demand);
    return sound.length > 0 && demands.every((demand) => !demand.accepts(node) || sound.some(demand.accepts));
  }

  private reviewBackoffs(): void {
    const before = this.backingOff;
    const nodes = this.job.nodes().filter((node) => this.health.backoffOf(node.name) && this.canSpare(node));
    this.backingOff = new Set(nodes.map(({ name }) => name));
    for (const { name } of nodes) {
      const backoff = this.health.backoffOf(name);
      if (before.has(name) || backoff === undefined) continue;
      const why = `an agent died there before it had finished an item. ${backoff.error.message}`;
      log.warn(`Node ${name} is set aside for up to ${backoff.backoffMs / 1000} s: ${why}`);
      this.listener.draining(name);
    }
  }

  private gather(): void {
    if (this.gathered.length === 0) return;
    if (this.starting.size === 0) this.putToWork();
    else this.gatherTimer ??= setTimeout(() => this.putToWork(), GATHER_MS);
  }

  private putToWork(): void {
    clearTimeout(this.gatherTimer);
    this.gatherTimer = undefined;
    this.listener.arrived(this.gathered.splice(0).sort((a, b) => a.id - b.id));
  }

  private onFailedStart(node: string, error: Error, isFinal: boolean): void {
    const count = (this.failedStarts.get(node) ?? 0) + 1;
    this.failedStarts.set(node, count);
    if ((count < MAX_FAILED_STARTS && !isFinal) || this.setAside.has(node)) return;
    this.setAside.set(node, error);
    this.warnings.set(node, `No more agents are started on node ${node}. ${error.message}`);
    this.warn();
  }

  // While no agent works anywhere, the warnings wait, since the loop is about to fail with the same error.
  private warn(): void {
    if (this.warnings.size === 0 || this.starting.size === this.agents.size) return;
    for (const warning of this.warnings.values()) log.warn(warning);
    this.warnings.clear();
  }

  private review(): void {
    this.settled = this.demands.size > 0;
    if (!this.settled) return;
    this.reviewBackoffs();
    const nodes = this.job.nodes();
    const usable = nodes.filter(({ name }) => !this.setAside.has(name) && !this.backingOff.has(name));
    for (const node of this.job.place(this.job.settings.agents, usable, this.counts)) this.launch(node);

    for (const entry of this.demands.values()) {
      const { demand } = entry;
      const { key } = demand;
      const spare = this.hasAgentFor(demand) ? undefined : usable.find(demand.accepts);
      if (spare) this.launch(spare);
      const obstacle = this.setAside.get(nodes.find(demand.accepts)?.name ?? '');
      if (this.hasAgentFor(demand)) {
        clearTimeout(entry.timer);
        entry.timer = undefined;
      } else if (obstacle) {
        this.listener.unmet(key, obstacle);
      } else {
        entry.timer ??= setTimeout(() => this.listener.unmet(key, this.nodesLost()), this.job.settings.nodeWaitMs);
      }
    }
    this.tellPlacement(usable.map(({ name }) => name).filter((name) => this.counts.has(name)));
  }

  private tellPlacement(nodes: string[]): void {
    if (nodes.length === this.placed.length && nodes.every((name, at) => name === this.placed[at])) return;
    this.placed = nodes;
    this.listener.placed(nodes);
  }

  private launch(node: NodeInfo): void {
    const agent = this.job.launch(node, this);
    this.agents.add(agent);
    this.starting.add(agent);
    this.count(node, 1);
  }

  private count({ name }: NodeInfo, change: number): void {
    const count = (this.counts.get(name) ?? 0) + change;
    if (count > 0) this.counts.set(name, count);
    else this.counts.delete(name);
  }

  private hasAgentFor(demand: Demand): boolean {
    for (const agent of this.agents) if (demand.accepts(agent.node)) return true;
    return false;
  }

  private nodesLost(): Error {
    const seconds = this.job.settings.nodeWaitMs / 1000;
    return new NodesLostError(
      `Every node that this loop could use was lost, and none came back within ${seconds} s. See "visor nodes".`,
    );
  }
}
