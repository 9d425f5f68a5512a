import { type Message as Delivery, decode, encode, startAwakeTimer, VisorError } from '@taskvisor/wire';
import { closedError } from '../errors.js';
import type { AgentExit } from '../launcher.js';
import type { Job, JobPart } from '../master/job.js';
import type { RemoteAgent } from '../master/remote-agent.js';
import { CHANNEL, type ToAgent } from '../protocol.js';
import { Exchange, NO_MESSAGE } from './exchange.js';
import type { ControlHead, Ending, GroupOrder } from './group-protocol.js';
import type { Letter } from './mailbox.js';
import type { AgentResult, Group } from './members.js';
import type { Peer, PeerListener } from './peer.js';

// Once every function is over, the agents only have goodbyes left to say.
const LINGER_MS = 3000;

/** A group as the master runs it, once all its agents have loaded the program. */
export class SpawnedGroup implements PeerListener, JobPart {
  private readonly job: Job;
  private readonly agents: RemoteAgent[];
  private readonly exchange: Exchange;
  private readonly peers: Map<RemoteAgent, Peer>;
  private readonly values = new Map<Peer, unknown>();
  private readonly results = new Map<number, AgentResult>();
  private alive: number;
  private askedToEnd = false;
  private stopLingering: (() => void) | undefined;
  private readonly allGone: Promise<void>;
  private onAllGone: () => void = () => {};

  constructor(job: Job, agents: RemoteAgent[]) {
    this.job = job;
    this.agents = agents;
    this.alive = agents.length;
    this.exchange = new Exchange(0, agents.length, this);
    this.peers = new Map(agents.map((agent, at) => [agent, this.exchange.peers[at + 1] as Peer]));
    this.allGone = new Promise((resolve) => {
      this.onAllGone = resolve;
    });
    for (const [agent, peer] of this.peers) {
      peer.attach(agent.line);
      this.notify('started', peer, structuredClone(agent.node));
    }
    job.parts.add(this);
  }

  /** Starts the agents' functions. Once it resolves they need nothing more of the master. */
  async begin(name: string, args: Uint8Array): Promise<Group> {
    const plans = this.job.planMesh(this.agents);
    const agents = this.agents.map(({ id }) => id);
    const orders = this.agents.map((agent, at) => {
      const order: GroupOrder = { name, id: at + 1, agents, args, plan: plans[at] };
      // An agent whose link has closed is about to be `aborted`.
      return agent.line.send(CHANNEL.work, ['role', 'agent'] satisfies ToAgent, encode(order)).catch(() => {});
    });
    await Promise.all(orders);
    const group = {
      ...this.exchange.api(),
      running: () => this.exchange.others.map(({ id }) => id).filter((id) => !this.results.has(id)),
      shutdown: () => this.shutdown(),
      kill: () => this.kill(),
      done: () => this.done(),
    };
    return group as unknown as Group;
  }

  carried(agent: RemoteAgent, delivery: Delivery): void {
    this.peers.get(agent)?.receive(delivery);
  }

  ended(agent: RemoteAgent, exit: AgentExit): void {
    const peer = this.peers.get(agent) as Peer;
    this.alive--;
    const isNews = !this.results.has(peer.id);
    // Even if its function had returned, some of what it sent is lost.
    if (isNews) peer.ending = { error: peer.ending?.error ?? errorOf(exit, peer.id), first: peer.ending?.first };
    if (isNews || exit.kind === 'lost') this.tellOthers(peer, exit.kind === 'lost');
    peer.close();
    if (this.alive > 0) return;
    this.stopLingering?.();
    this.exchange.stopTimer();
    this.job.parts.delete(this);
    this.onAllGone();
  }

  dial(): void {}

  part(): void {}

  letter(letter: Letter): void {
    this.exchange.deliver(letter);
  }

  control(peer: Peer, head: ControlHead, body: Uint8Array): void {
    if (head[0] === 'waiting') this.exchange.rejectBlockedWaits();
    else if (head[0] === 'result') this.values.set(peer, decode(body));
    else if (head[0] === 'end') this.tellOthers(peer, false);
  }

  changed(peer: Peer): void {
    const agent = this.agents[peer.id - 1] as RemoteAgent;
    if (peer.isOver && !this.results.has(peer.id)) {
      const error = peer.ending?.error;
      const value = this.values.get(peer);
      const origin = { id: peer.id, node: agent.node.name };
      this.results.set(peer.id, error ? { ...origin, ok: false, error } : { ...origin, ok: true, value });
      this.notify(error ? 'aborted' : 'stopped', peer, error ?? value);
      if (this.results.size === this.agents.length) this.stopLingering = startAwakeTimer(LINGER_MS, () => this.kill());
    }
    this.exchange.review(peer);
    if (peer.hasSaid('last')) agent.kill();
  }

  joined(): void {}

  lost(): void {}

  close(): void {
    this.exchange.close(closedError());
  }

  private notify(type: string, { id: from }: Peer, body: unknown): void {
    this.exchange.deliver({ type, from, open: () => body });
  }

  private tellOthers(ended: Peer, isLost: boolean): void {
    const body = encode(ended.ending as Ending);
    for (const peer of this.exchange.others) {
      if (peer !== ended && (isLost || !peer.hasEnded)) peer.tell(['ended', ended.id, isLost], body);
    }
  }

  private async shutdown(): Promise<void> {
    if (this.askedToEnd) return;
    this.askedToEnd = true;
    await Promise.all(this.exchange.others.map((peer) => peer.hasEnded || peer.sendNotice('shutdown', undefined)));
  }

  private kill(): Promise<void> {
    for (const agent of this.agents) agent.kill();
    return this.allGone;
  }

  private async done(): Promise<AgentResult[]> {
    await this.exchange.wait(NO_MESSAGE, {}).catch((error: VisorError) => {
      if (error.code !== 'AGENT_ENDED') throw error;
    });
    return [...this.results.values()].sort((a, b) => a.id - b.id);
  }
}

function errorOf(exit: AgentExit, id: number): Error {
  return 'error' in exit ? exit.error : new VisorError('AGENT_KILLED', `Agent ${id} was killed by the master.`);
}
