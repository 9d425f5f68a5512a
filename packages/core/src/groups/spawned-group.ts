import { checkValue, closedError, type ErrorCode, startAwakeTimer, VisorError } from '@taskvisor/base';
import type { AgentExit } from '@taskvisor/process';
import { decode, encode, type LinkMessage } from '@taskvisor/wire';
import type { AgentResult, Group } from '../definitions/members.js';
import type { Job, JobPart } from '../job/job.js';
import { RemoteAgent } from '../job/remote-agent.js';
import { CHANNEL, type ToAgent } from '../protocol/messages.js';
import type { Stall } from './deadlock.js';
import { DeadlockWatch } from './deadlock-watch.js';
import { Exchange, NO_MESSAGE } from './exchange.js';
import { type AgentEnding, agentId, type Control, type GroupOrder } from './group-protocol.js';
import type { Envelope } from './mailbox.js';
import type { Peer, PeerListener } from './peer.js';

// Once every function is over, the agents only have their closing handshakes to finish.
const LINGER_MS = 3000;

const SIGNS_OF_KILL: string[] = ['AGENT_KILLED', 'AGENT_ENDED'] satisfies ErrorCode[];
const MAX_CAUSES = 8;

/** A group as the master runs it, once all its agents have loaded the program. */
export class SpawnedGroup implements PeerListener, JobPart {
  private readonly job: Job;
  private readonly name: string;
  private readonly agents: RemoteAgent[];
  private readonly exchange: Exchange;
  private readonly peers: Map<RemoteAgent, Peer>;
  private readonly values = new Map<Peer, unknown>();
  private readonly results = new Map<number, AgentResult>();
  private readonly deadlocks: DeadlockWatch;
  /** The agents whose threads or processes are not gone yet, by id. */
  private readonly living = new Map<number, { gone: Promise<void>; onGone(): void }>();
  /** The ids of those that `kill` was called for. */
  private readonly killed = new Set<number>();
  private askedToEnd = false;
  private stopLingering: (() => void) | undefined;

  constructor(job: Job, name: string, agents: RemoteAgent[]) {
    this.job = job;
    this.name = name;
    this.agents = agents;
    this.exchange = new Exchange(0, agents.length, this, job.state.use);
    this.peers = new Map(agents.map((agent, at) => [agent, this.exchange.peers[at + 1] as Peer]));
    this.deadlocks = new DeadlockWatch(name, this.exchange, { isBusy: () => this.awaitsOtherAgents() });
    for (const [agent, peer] of this.peers) {
      let onGone = (): void => {};
      const gone = new Promise<void>((resolve) => {
        onGone = resolve;
      });
      this.living.set(peer.id, { gone, onGone });
      peer.attach(agent.line);
      this.notify('started', peer, structuredClone(agent.node));
    }
    job.parts.add(this);
  }

  /** Starts the agents' functions. Once it resolves they need nothing more of the master. */
  async begin(args: Uint8Array): Promise<Group> {
    const plans = this.job.planMesh(this.agents);
    const agents = this.agents.map(({ id }) => id);
    const orders = this.agents.map((agent, at) => {
      const order: GroupOrder = { name: this.name, id: at + 1, agents, args, plan: plans[at] };
      // An agent whose link has closed is about to be `aborted`.
      return agent.line.send(CHANNEL.work, ['role', 'agent'] satisfies ToAgent, encode(order)).catch(() => {});
    });
    await Promise.all(orders);
    const group = {
      ...this.exchange.api(),
      running: () => this.exchange.others.map(({ id }) => id).filter((id) => !this.results.has(id)),
      shutdown: () => this.shutdown(),
      kill: (id?: unknown) => this.kill(id),
      done: () => this.done(),
    };
    return group as unknown as Group;
  }

  carried(agent: RemoteAgent, message: LinkMessage): void {
    this.peers.get(agent)?.receive(message);
  }

  ended(agent: RemoteAgent, exit: AgentExit): void {
    const peer = this.peers.get(agent) as Peer;
    const life = this.living.get(peer.id);
    this.living.delete(peer.id);
    const isNews = !this.results.has(peer.id);
    // Even if its function had returned, some of what it sent is lost.
    if (isNews) peer.ending = { error: peer.ending?.error ?? errorOf(exit, peer.id), first: peer.ending?.first };
    if (isNews || exit.kind === 'lost') this.tellOthers(peer, exit.kind === 'lost');
    peer.close();
    life?.onGone();
    if (this.living.size > 0) return;
    this.stopLingering?.();
    this.exchange.stopTimer();
    this.job.parts.delete(this);
  }

  dial(): void {}

  part(): void {}

  envelope(envelope: Envelope): void {
    this.exchange.deliver(envelope);
  }

  control(peer: Peer, head: Control, body: Uint8Array): void {
    if (head.kind === 'waiting') this.exchange.rejectBlockedWaits();
    else if (head.kind === 'stall') this.deadlocks.report(peer.id, decode(body) as Stall | undefined, head.lastProbe);
    else if (head.kind === 'result') this.values.set(peer, decode(body));
    else if (head.kind === 'end') this.tellOthers(peer, false);
  }

  changed(peer: Peer): void {
    const agent = this.agents[peer.id - 1] as RemoteAgent;
    if (peer.isOver && !this.results.has(peer.id)) {
      const error = peer.ending?.error;
      const value = this.values.get(peer);
      const origin = { id: peer.id, node: agent.node.name };
      this.results.set(peer.id, error ? { ...origin, ok: false, error } : { ...origin, ok: true, value });
      this.deadlocks.report(peer.id, undefined, 0);
      if (error && !this.isOnPurpose(peer.id, error)) this.job.failures.agentFailed(this.name, { ...origin, error });
      this.notify(error ? 'aborted' : 'stopped', peer, error ?? value);
      if (this.results.size === this.agents.length) this.stopLingering = startAwakeTimer(LINGER_MS, () => this.kill());
    }
    this.exchange.review(peer);
    if (peer.hasSaid('last')) agent.kill();
  }

  tick(): void {
    this.deadlocks.tick();
  }

  joined(): void {}

  lost(): void {}

  close(): void {
    this.exchange.close(closedError());
  }

  private notify(type: string, { id: from }: Peer, body: unknown): void {
    this.exchange.deliver({ type, from, open: () => body });
  }

  /** Whether the master may also be waiting for a loop, a service, another group, or an agent to be gone. */
  private awaitsOtherAgents(): boolean {
    const running = [...this.living.keys()].filter((id) => !this.results.has(id) && !this.killed.has(id));
    return RemoteAgent.living > running.length;
  }

  /** Whether an agent ended with this error because the master wanted it to end. */
  private isOnPurpose(id: number, error: Error): boolean {
    // Of agents that are killed together, one may see the end of another before its own.
    if ((this.killed.has(id) || this.job.isClosed) && SIGNS_OF_KILL.includes((error as VisorError).code)) return true;
    return this.askedToEnd && stemsFromShutdown(error);
  }

  private tellOthers(ended: Peer, isLost: boolean): void {
    const body = encode(ended.ending as AgentEnding);
    for (const peer of this.exchange.others) {
      if (peer !== ended && (isLost || !peer.hasEnded)) peer.tell(['ended', ended.id, isLost], body);
    }
  }

  private async shutdown(): Promise<void> {
    if (this.askedToEnd) return;
    this.askedToEnd = true;
    await Promise.all(this.exchange.others.map((peer) => peer.hasEnded || peer.sendNotice('shutdown', undefined)));
  }

  private async kill(which?: unknown): Promise<void> {
    // Where it is passed as a listener, it is called with an event, an error or the name of a signal.
    const isSignal = typeof which === 'string' && which.startsWith('SIG');
    const isForAll = which === undefined || which instanceof Event || which instanceof Error || isSignal;
    if (!isForAll) checkValue('The argument of kill()', which, agentId(this.agents.length));
    const ids = isForAll ? [...this.living.keys()] : [which as number];
    for (const id of ids) {
      this.killed.add(id);
      this.agents[id - 1]?.kill();
    }
    await Promise.all(ids.map((id) => this.living.get(id)?.gone));
  }

  private async done(): Promise<AgentResult[]> {
    await this.exchange.wait(NO_MESSAGE, {}).catch((error: VisorError) => {
      if (error.code !== 'AGENT_ENDED') throw error;
    });
    return [...this.results.values()].sort((a, b) => a.id - b.id);
  }
}

/** Whether it is the reason of `self.signal`, or was caused by that, as an aborted `fetch` or `receive` is. */
function stemsFromShutdown(error: Error): boolean {
  let cause: Partial<VisorError> | undefined = error;
  for (let depth = 0; cause && depth < MAX_CAUSES; depth++, cause = cause.cause as Error | undefined) {
    if (cause.code === ('SHUTDOWN' satisfies ErrorCode)) return true;
  }
  return false;
}

function errorOf(exit: AgentExit, id: number): Error {
  return 'error' in exit ? exit.error : new VisorError('AGENT_KILLED', `Agent ${id} was killed by the master.`);
}
