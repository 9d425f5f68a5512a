import { log, type NodeInfo, startAwakeTimer, VisorError } from '@taskvisor/base';
import type { AgentSettings, ClusterMember, CommandReply, ControlPlane } from '@taskvisor/control';
import {
  hasFeature,
  type JobCredential,
  KeyExchange,
  type MasterMessage,
  postControl,
  readControl,
  retryAfterStalls,
  signLaunch,
  startSettings,
  type VisorMessage,
  type VisorNotice,
} from '@taskvisor/control';
import type { AgentEvents, AgentHandle } from '@taskvisor/core';
import type { AgentExit } from '@taskvisor/process';
import { Link, protocolMismatch, VISOR_PROTOCOL } from '@taskvisor/wire';
import { dial } from '../links/dial.js';
import { DialledLink } from '../links/dialled-link.js';
import type { Route } from '../links/reach.js';
import type { HeartbeatLink, Heartbeats } from './heartbeats.js';
import type { NodeCode } from './job-code.js';
import type { JobEnding } from './job-ending.js';
import type { JobReport } from './job-report.js';
import { NodeAgent } from './node-agent.js';

// How long closing waits for a visor that says nothing. The visor ends the job anyway, when its heartbeat stops.
const CLOSE_WAIT_MS = 1000;
// Longer while it has agents, since what they printed last would be lost.
const LAST_OUTPUT_MS = 5000;
const MIN_LAUNCH_TIMEOUT_MS = 2000;

/** What the sessions of one job share. */
export interface SessionJob {
  plane: ControlPlane;
  heartbeats: Heartbeats;
  /** Resolves once the code for a node is in the store. */
  codeFor(node: NodeInfo): Promise<NodeCode>;
  meshKey: Uint8Array;
  env: Record<string, string>;
  memoryMb: number | undefined;
  silenceMs: number;
  report: JobReport;
  ending: JobEnding;
  /** An operator has killed the job. */
  kill(): void;
  /** Resolves once a kill, if there has been one, has taken effect. It does not wait long for NATS. */
  checkKill(): Promise<void>;
}

export interface SessionEvents {
  lost(error: Error, hadAgents: boolean): void;
  draining(on: boolean): void;
}

type State =
  | { kind: 'opening'; unsent: MasterMessage[] }
  | { kind: 'open'; link: Link; dialled: DialledLink; route: Route }
  | { kind: 'ended' };

/** A job's session with one node: the launch, the control link, the heartbeat link and the agents. */
export class NodeSession {
  private state: State = { kind: 'opening', unsent: [] };
  private heartbeat: HeartbeatLink | undefined;
  private isLeaving = false;
  private onProgress: (() => void) | undefined;
  private readonly ending = new AbortController();
  private readonly agents = new Map<number, NodeAgent>();

  constructor(
    private readonly member: ClusterMember,
    private readonly job: SessionJob,
    private readonly events: SessionEvents,
  ) {
    // Even a refusal that is known at once must come after `launch` has returned.
    Promise.resolve()
      .then(() => this.open())
      .catch((error: Error) => this.end({ kind: 'refused', error }));
  }

  get isEnded(): boolean {
    return this.state.kind === 'ended';
  }

  /** Undefined before the visor has the job, and after the session's end. */
  get route(): Route | undefined {
    return this.state.kind === 'open' ? this.state.route : undefined;
  }

  launch(id: number, events: AgentEvents): AgentHandle {
    const { silenceMs, memoryMb, meshKey, heartbeats } = this.job;
    const agent = new NodeAgent(
      id,
      {
        name: this.member.node.name,
        silenceMs,
        memoryMb,
        tell: (message) => this.tell(message),
        dial: async (to, signal) => {
          if (this.state.kind !== 'open') throw new Error('Its node is gone.');
          return dial(this.state.route, { from: 0, to, key: meshKey, relayEndpoint: heartbeats.relayEndpoint, signal });
        },
        forget: () => {
          this.agents.delete(id);
          this.onProgress?.();
        },
      },
      events,
    );
    this.agents.set(id, agent);
    this.tell({ type: 'start', agent: id });
    return agent;
  }

  /** Ends the agents, waits for what they printed and for the job's last report, and closes the link to the visor. */
  async close(): Promise<void> {
    for (const agent of this.agents.values()) agent.kill();
    await this.job.ending.report(this.whileOpen(() => this.agents.size > 0, LAST_OUTPUT_MS));
    if (this.state.kind === 'open') {
      this.isLeaving = true;
      this.state.link.close();
      await this.whileOpen(() => true, CLOSE_WAIT_MS);
    }
    this.end({ kind: 'killed' });
  }

  private async open(): Promise<void> {
    const { node, instance, host, port, protocol, exchangeKey } = this.member;
    const { silenceMs, meshKey, memoryMb, env, heartbeats } = this.job;
    const { signal } = this.ending;
    if (protocol !== VISOR_PROTOCOL) throw protocolMismatch(`The visor on ${node.name}`, protocol, VISOR_PROTOCOL);
    const { credential, origin } = await this.job.codeFor(node);
    if (signal.aborted) return;

    const exchange = new KeyExchange();
    const key = exchange.controlKey(exchangeKey, credential.job);
    const route: Route = { node: node.name, instance, host, port, job: credential.job, silenceMs };
    const events = { lost: (reason: string) => this.lose(reason), resumed: () => this.renew() };
    this.heartbeat = heartbeats.open(route, key, events, hasFeature(this.member, 'last-report'));

    let reply: CommandReply;
    try {
      reply = await this.request(credential, exchange, 0);
      if (!reply.ok && reply.code === 'STALE_EPOCH') reply = await this.request(credential, exchange, reply.epoch);
    } catch (error) {
      return this.lose(`its visor did not answer the launch. ${(error as Error).message}`);
    }
    if (!reply.ok) {
      if (reply.code === 'JOB_KILLED') this.job.kill();
      if (reply.code === 'WRONG_TARGET' || reply.code === 'VISOR_STOPPING') return this.lose(reply.message);
      throw new VisorError(reply.code, `Node ${node.name} refused the job. ${reply.message}`);
    }

    const call = (signal: AbortSignal) =>
      dial(route, { from: 0, to: 'control', key, relayEndpoint: heartbeats.relayEndpoint, signal });
    const pipe = await call(signal).catch(async (error: VisorError) => {
      // Only a visor that still answers through NATS has a closed port; any other has just died.
      const isAlive = error.code === 'NODE_UNREACHABLE' && (await this.isAnswering(credential, exchange));
      if (isAlive) throw error;
      this.lose(error.message);
    });
    if (pipe === undefined) return;
    if (this.state.kind !== 'opening') return void pipe.destroy();
    this.heartbeat.launched();
    if (!route.isDirect) log.debug(`Node ${node.name} is reached through NATS. See "visor check".`);

    const { unsent } = this.state;
    const dialled = new DialledLink(pipe, { dial: call, stallMs: silenceMs });
    const link: Link = new Link(dialled.transport, {
      message: (message) => {
        link.release(message);
        const said = readControl(message) as VisorMessage | VisorNotice;
        if (said.type === 'draining') this.events.draining(said.on);
        else if (said.type === 'killed') this.job.kill();
        else this.agents.get(said.agent)?.onMessage(said);
        this.onProgress?.();
      },
      closed: (error) => {
        // Our close may still be in the relay, and would be lost if we ended now. The end of the heartbeat link shows
        // that it has arrived.
        if (!this.isLeaving || route.isDirect) this.lose(error?.message ?? 'its visor closed the connection');
      },
    });
    this.state = { kind: 'open', link, dialled, route };
    const brief = JSON.stringify({ env, origin } satisfies AgentSettings);
    this.tell({ type: 'setup', meshKey, memoryMb, brief, ...startSettings(env, this.member) });
    for (const message of unsent) this.tell(message);
  }

  private request(credential: JobCredential, exchange: KeyExchange, epoch: number): Promise<CommandReply> {
    const { member } = this;
    const { plane, silenceMs } = this.job;
    const request = { node: member.node.name, instance: member.instance, epoch, silenceMs };
    return retryAfterStalls(async () => {
      this.ending.signal.throwIfAborted();
      const command = signLaunch(credential, { ...request, exchangeKey: exchange.publicKey });
      const reply = await plane.request(member, command, Math.max(silenceMs, MIN_LAUNCH_TIMEOUT_MS));
      return { ...JSON.parse(Buffer.from(reply).toString()) };
    }, this.ending.signal);
  }

  private isAnswering(credential: JobCredential, exchange: KeyExchange): Promise<boolean> {
    // No epoch is negative, so the visor answers and does nothing.
    return this.request(credential, exchange, -1).then(
      (reply) => !reply.ok && reply.code === 'STALE_EPOCH',
      () => false,
    );
  }

  private renew(): void {
    if (this.state.kind === 'open') this.state.dialled.renew();
    for (const agent of this.agents.values()) agent.renew();
  }

  /** Waits for as long as the visor keeps talking. */
  private whileOpen(isWaiting: () => boolean, quietMs: number): Promise<void> {
    let cancelTimer: (() => void) | undefined;
    return new Promise((resolve) => {
      this.onProgress = () => {
        cancelTimer?.();
        if (this.state.kind === 'open' && isWaiting()) cancelTimer = startAwakeTimer(quietMs, resolve);
        else resolve();
      };
      this.onProgress();
    });
  }

  private tell(message: MasterMessage): void {
    if (this.state.kind === 'opening') this.state.unsent.push(message);
    else if (this.state.kind === 'open') postControl(this.state.link, message);
  }

  private lose(reason: string): void {
    const error = new VisorError('NODE_LOST', `Node ${this.member.node.name} was lost: ${reason}`);
    if (this.isEnded) return;
    // A visor that obeys a kill drops its links too, and we may see that before we hear of the kill.
    if (this.isLeaving) this.end({ kind: 'lost', error });
    else void this.job.checkKill().then(() => this.end({ kind: 'lost', error }));
  }

  private end(exit: AgentExit): void {
    const { state } = this;
    if (state.kind === 'ended') return;
    this.state = { kind: 'ended' };
    this.ending.abort();
    this.heartbeat?.close();
    if (state.kind === 'open') state.link.abort();
    const agents = [...this.agents.values()];
    if (exit.kind === 'lost') this.events.lost(exit.error, agents.length > 0);
    for (const agent of agents) agent.end(exit);
    this.onProgress?.();
  }
}
