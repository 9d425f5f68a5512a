import { log, VisorError } from '@taskvisor/base';
import { decode, encode, Link, type LinkMessage, type Transport } from '@taskvisor/wire';
import type { Role, RoleContext } from '../agent/role.js';
import type { Agent } from '../definitions/agent.js';
import type { AnyMessages, Self } from '../definitions/members.js';
import { findDefinition } from '../definitions/registry.js';
import type { Mesh } from '../protocol/mesh.js';
import { collectivesOn } from './collectives.js';
import type { Stall } from './deadlock.js';
import { Exchange, isSystemType } from './exchange.js';
import type { AgentEnding, Control, DeadlockVerdict, GroupOrder, Part } from './group-protocol.js';
import type { Envelope } from './mailbox.js';
import type { Peer, PeerListener } from './peer.js';
import { isSameStall, StallWatch } from './stall-watch.js';
import { Steps } from './steps.js';

/** Runs an agent function. */
export const groupRole: Role = (context, order) => {
  const agent = new GroupAgent(context, order as GroupOrder);
  // Outside the link's handler, which would hold back other messages for as long as the function computes.
  const start = setImmediate(() => void agent.run());
  return {
    receive: (message: LinkMessage) => agent.master.receive(message),
    stop() {
      clearImmediate(start);
      agent.stop();
    },
  };
};

/**
 * An agent of a group. When its function is over, it stays until each member that it is linked to has received all that
 * it sent, and has had its unread messages returned. It then sends `last` to the master, which may end it.
 */
class GroupAgent implements PeerListener {
  readonly master: Peer;
  private readonly context: RoleContext;
  private readonly order: GroupOrder;
  private readonly exchange: Exchange;
  private readonly steps: Steps;
  private readonly mesh: Mesh;
  private readonly links = new Map<Peer, Link>();
  private readonly shutdown = new AbortController();
  private readonly toldEnd = new Set<Peer>();
  private readonly toldLast = new Set<Peer>();
  private readonly stallWatch: StallWatch;
  /** What the master was last told, and in answer to which probe. */
  private told: { stall: Stall | undefined; probe: number } = { stall: undefined, probe: 0 };
  private lastProbe = 0;
  private hasGivenSignal = false;
  /** Encoded, once its function is over. */
  private ending: Uint8Array | undefined;

  constructor(context: RoleContext, order: GroupOrder) {
    this.context = context;
    this.order = order;
    this.exchange = new Exchange(order.id, order.agents.length, this, context.state.use);
    this.steps = new Steps(this.exchange);
    this.exchange.shutdownSignal = this.shutdown.signal;
    this.stallWatch = new StallWatch(this.exchange, {
      collective: () => this.steps.current,
      heedsShutdown: () => this.hasGivenSignal && !this.shutdown.signal.aborted,
    });
    this.master = this.exchange.peers[0] as Peer;
    this.master.attach(context.master.line);
    const peers = new Map(order.agents.map((agent, at) => [agent, this.exchange.peers[at + 1] as Peer]));
    this.mesh = context.host.joinMesh(order.plan, {
      linked: (agent, transport) => this.onLinked(peers.get(agent) as Peer, transport),
      unreachable: (agent, error) => {
        const peer = peers.get(agent) as Peer;
        if (error.code === 'AGENT_ENDED') peer.ending ??= { error };
        else if (peer.ending === undefined) peer.unreachable = error;
        peer.close();
      },
    });
  }

  async run(): Promise<void> {
    const { exchange, context } = this;
    let error: Error | undefined;
    let result: Uint8Array | undefined;
    try {
      const { run } = findDefinition<Agent<AnyMessages, unknown, unknown>>('agent', this.order.name);
      result = encode(await run(this.self()), 'result');
    } catch (thrown) {
      error = context.master.explain(thrown);
    }
    await context.state.queues.close();
    exchange.retire();
    this.ending = encode({ error, first: exchange.first, collectives: this.steps.finished } satisfies AgentEnding);
    if (result) this.master.tell(['result'], result);
    for (const peer of exchange.others) if (peer.isLinkedOrDialling) this.tellEnd(peer);
    const unread = (): Envelope | undefined => exchange.mailbox.take(undefined, undefined);
    for (let envelope = unread(); envelope; envelope = unread()) this.bounce(envelope);
  }

  /** Its function is left where it waits, as it would be if its thread had ended. */
  stop(): void {
    this.exchange.retire();
    this.exchange.stopTimer();
    this.shutdown.abort(new VisorError('AGENT_KILLED', 'The agent was ended.'));
  }

  dial(peer: Peer): void {
    this.mesh.dial(this.order.agents[peer.id - 1] as number);
    if (this.ending) this.tellEnd(peer);
  }

  envelope(envelope: Envelope): void {
    if (this.ending) {
      this.bounce(envelope);
      return;
    }
    this.exchange.deliver(envelope);
    // After the delivery, so that a receive with this signal gets the message rather than an error.
    if (envelope.type === 'shutdown') this.shutdown.abort(new VisorError('SHUTDOWN', 'The master called shutdown().'));
  }

  part(peer: Peer, part: Part): void {
    if (!this.ending) this.steps.onPart(peer, part);
  }

  control(_: Peer, head: Control, body: Uint8Array): void {
    if (head.kind === 'waiting') this.exchange.rejectBlockedWaits();
    else if (head.kind === 'probe') this.lastProbe = head.round;
    else if (head.kind === 'deadlock') this.onDeadlock(head.round, body);
    else if (head.kind === 'doomed' && !this.ending) this.steps.onFailure(head.from, body);
    else if (head.kind === 'ended') this.onEndReported(head.id, decode(body) as AgentEnding, head.isLost);
  }

  changed(peer: Peer): void {
    this.exchange.review(peer);
    if (peer.hasEnded) this.steps.onEnded(peer);
    if (peer.hasSaid('last')) this.links.get(peer)?.close();
    if (this.ending === undefined) return;
    if (peer !== this.master) this.tellLast(peer);
    if (this.exchange.others.every((other) => other === this.master || !other.isLinkedOrDialling))
      this.tellLast(this.master);
  }

  tick(): void {
    const stall = this.ending ? undefined : this.stallWatch.look(this.told.probe !== this.lastProbe);
    if (isSameStall(stall, this.told.stall) && this.told.probe === this.lastProbe) return;
    this.told = { stall, probe: this.lastProbe };
    this.master.tell(['stall', this.lastProbe], encode(stall));
  }

  private onDeadlock(round: number, body: Uint8Array): void {
    const { stall, probe } = this.told;
    if (probe !== round || stall?.version !== this.exchange.version) return;
    this.told = { stall: undefined, probe };
    // The others must hear of it before they see what this agent does next, which may reach them before the master does.
    for (const peer of this.exchange.others)
      if (peer.id > 0 && peer.isLinkedOrDialling) peer.tell(['deadlock', round], body);
    this.exchange.breakDeadlock(decode(body) as DeadlockVerdict);
  }

  private self(): Self {
    const { exchange, context, order } = this;
    const giveSignal = (): AbortSignal => {
      this.hasGivenSignal = true;
      return this.shutdown.signal;
    };
    const self = {
      ...exchange.api(),
      ...collectivesOn(this.steps),
      node: context.hello.node,
      args: decode(order.args),
      get signal() {
        return giveSignal();
      },
      queue: (name: string) => context.state.queue(name),
      cache: context.state.cache.bind(context.state),
      running: () => order.agents.map((_, at) => at + 1).filter((id) => !exchange.peers[id]?.hasEnded),
      report: (thrown: unknown) => {
        const error = context.master.explain(thrown);
        // The master has left very many unread.
        if (!this.ending) this.master.sendNotice('error', error).catch(() => log.error(error));
      },
    };
    return self as unknown as Self;
  }

  private onLinked(peer: Peer, transport: Transport): void {
    if (peer.isClosed) {
      transport.close();
      return;
    }
    transport.markInternal?.();
    const link = new Link(transport, {
      message: (message) => peer.receive(message),
      closed: (error) => {
        this.links.delete(peer);
        if (error?.code === 'NODE_UNREACHABLE' && peer.ending === undefined) peer.unreachable = error;
        else peer.ending ??= silentEnding();
        peer.close();
      },
    });
    this.links.set(peer, link);
    peer.attach(link);
    if (this.ending) this.tellEnd(peer);
  }

  private onEndReported(id: number, ending: AgentEnding, isLost: boolean): void {
    const peer = this.exchange.peers[id] as Peer;
    peer.ending = ending;
    peer.unreachable = undefined;
    this.changed(peer);
    // The link to a node that has vanished would never close by itself.
    if (!isLost) return;
    this.links.get(peer)?.abort();
    peer.close();
  }

  private bounce({ type, from, open }: Envelope): void {
    open();
    if (!isSystemType(type)) this.exchange.peers[from]?.bounce({ to: this.order.id, type });
  }

  private tellEnd(peer: Peer): void {
    if (this.toldEnd.has(peer)) return;
    this.toldEnd.add(peer);
    peer.tellClosing('end', this.ending);
  }

  private tellLast(peer: Peer): void {
    if (!peer.hasSaid('bye') || this.toldLast.has(peer)) return;
    this.toldLast.add(peer);
    peer.tellClosing('last');
  }
}

function silentEnding(): AgentEnding {
  return { error: new VisorError('AGENT_DIED', 'it crashed, was killed, or lost its node.') };
}
