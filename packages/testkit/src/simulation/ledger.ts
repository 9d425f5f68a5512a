import type { Send } from './agent.js';
import { NodeLedger } from './node-ledger.js';
import { type Item, type Plan, resultOf } from './plan.js';
import type { Effect, Event } from './product.js';
import { check, type World } from './world.js';

interface Account {
  plan: Plan;
  available: number;
  isStopped: boolean;
  window: number;
  ending: 'finished' | 'cancelled' | undefined;
  settled: Set<number>;
  /** For each item, the batches that may still give it an outcome. */
  holders: Set<Send>[];
}

/** Keeps its own record from the scheduler's events and effects, and checks the promises of loops against them. */
export class Ledger {
  /** Agents that were killed from outside, which looks the same as being killed by an item. */
  readonly murdered = new Set<number>();
  readonly nodes = new NodeLedger();
  readonly #world: World;
  readonly #accounts = new Map<number, Account>();
  readonly #nodeOf = new Map<number, string>();
  readonly #agents = new Map<number, { node: string; isDraining: boolean; batches: Map<number, Send> }>();

  constructor(world: World) {
    this.#world = world;
  }

  open(plan: Plan): void {
    const holders = plan.items.map(() => new Set<Send>());
    this.#accounts.set(plan.id, {
      plan,
      available: 0,
      isStopped: false,
      window: Number.POSITIVE_INFINITY,
      ending: undefined,
      settled: new Set(),
      holders,
    });
  }

  told(event: Event): void {
    if (event.kind === 'agents-joined') {
      for (const { agent, node } of event.agents) {
        this.#agents.set(agent, { node, isDraining: false, batches: new Map() });
        this.#nodeOf.set(agent, node);
        this.nodes.joined(node);
      }
    } else if (event.kind === 'nodes-changed') {
      this.nodes.count = event.nodes.length;
    } else if ('loop' in event) {
      const account = this.#account(event.loop);
      if (event.kind === 'items-read') account.available = event.available;
      else if (event.kind === 'loop-limited') account.window = event.window;
      else if (event.kind === 'loop-stopped') account.isStopped = true;
      else if (event.kind === 'loop-cancelled') account.ending ??= 'cancelled';
    } else if (event.kind !== 'tick') {
      this.#toldOfAgent(event);
    }
  }

  decided(effect: Effect): void {
    if (effect.kind === 'take-back' || effect.kind === 'cancel' || effect.kind === 'kill') return;
    const account = this.#account(effect.loop);
    const { plan, settled, ending } = account;
    check(ending === undefined, () => `Loop ${plan.id} was ${ending}, and then came "${effect.kind}".`);
    if (effect.kind === 'finished') {
      const missing = plan.items.findIndex((_, index) => !settled.has(index));
      check(account.isStopped || missing < 0, () => `Item ${missing} of loop ${plan.id} has no outcome.`);
      account.ending = 'finished';
      return;
    }
    if ('node' in effect) this.nodes.judged(effect);
    else if (effect.kind === 'send') this.#sent(account, effect);
    else if (effect.kind === 'failed') this.#failed(account, effect);
    else this.#succeeded(account, effect);
  }

  checkAllEnded(): void {
    for (const { plan, ending } of this.#accounts.values()) check(!!ending, () => `Loop ${plan.id} never ended.`);
  }

  #toldOfAgent(event: Extract<Event, { agent: number }>): void {
    const agent = this.#agents.get(event.agent);
    if (agent === undefined) {
      if (event.kind === 'reported') this.#world.note('stale report');
    } else if (event.kind === 'agent-lost') {
      for (const batch of agent.batches.values()) this.#letGo(batch, 0);
      this.#agents.delete(event.agent);
    } else if (event.kind === 'agent-draining') {
      agent.isDraining = true;
    } else if (event.kind !== 'agent-heard') {
      const batch = agent.batches.get(event.slot) as Send;
      if (event.kind === 'trimmed') this.#letGo(batch, event.count);
      else if (event.kind === 'taken-back') this.#letGo(batch, event.started);
      else if (event.final) this.#letGo(batch, 0);
      else for (const { position } of event.failures) this.#letGo(batch, position, position + 1);
    }
  }

  #letGo(batch: Send, from: number, to = batch.count): void {
    const { holders } = this.#account(batch.loop);
    for (let position = from; position < to; position++) holders[batch.start + position]?.delete(batch);
  }

  #sent({ plan, available, isStopped, window, settled, holders }: Account, send: Send): void {
    const agent = this.#agents.get(send.agent);
    check(agent !== undefined && !agent.isDraining, () => `Agent ${send.agent} was given work on its way out.`);
    check(plan.node === '' || plan.node === agent.node, () => `Loop ${plan.id} was sent to the wrong node.`);
    check(!isStopped, () => `Loop ${plan.id} was stopped, and then more of it was sent.`);
    check(send.count > 0 && send.start + send.count <= available, () => `Loop ${plan.id} has no such items.`);
    // Suspects and copies are few, and go regardless.
    const isExempt = send.watched || holders[send.start]?.size !== 0;
    check(window > 0 || isExempt, () => `Loop ${plan.id} was halted, and then more of it was sent.`);
    agent.batches.set(send.slot, send);
    for (let index = send.start; index < send.start + send.count; index++) {
      check(!settled.has(index), () => `Item ${index} of loop ${plan.id} was sent after its outcome.`);
      const runs = holders[index]?.add(send).size ?? 0;
      check(runs <= (plan.speculate ? 2 : 1), () => `Item ${index} of loop ${plan.id} is at ${runs} agents at once.`);
      if (runs > 1) this.#world.note('copy');
    }
  }

  #succeeded(account: Account, { loop, agent, start, spans, values }: Extract<Effect, { kind: 'succeeded' }>): void {
    let offset = 0;
    for (let pair = 0; pair < spans.length; pair += 2) {
      const first = start + (spans[pair] as number);
      for (let index = first; index < first + (spans[pair + 1] as number); index++) {
        check(values[offset++] === resultOf(loop, index), () => `Item ${index} of loop ${loop} has another's value.`);
        this.#settle(account, index);
      }
    }
    check(offset === values.length, () => `Loop ${loop} has values for no item.`);
    check(this.#agents.has(agent), () => `A result came from agent ${agent}, which was given up.`);
  }

  #failed(account: Account, { loop, agent, index, attempts, cause }: Extract<Effect, { kind: 'failed' }>): void {
    const { plan, holders, isStopped } = account;
    const { kind } = plan.items[index] as Item;
    const name = `Item ${index} of loop ${loop}`;
    const node = this.#nodeOf.get(agent) as string;
    const isDeserved = {
      threw: this.nodes.failsOn(plan, node) || kind === 'throws' || kind === 'unlucky' || kind === 'hangs',
      timeout: kind === 'hangs',
      died: kind === 'kills' || this.murdered.has(agent),
      unsendable: kind === 'unsendable',
    }[cause.kind];
    const mayRetry = (cause.kind === 'threw' || cause.kind === 'timeout') && !isStopped && attempts <= plan.retries;
    check(isDeserved, () => `${name} failed (${cause.kind}) through no fault of its own.`);
    check(!mayRetry, () => `${name} failed with retries left.`);
    check(holders[index]?.size === 0, () => `${name} failed while another run of it went on.`);
    if (cause.kind === 'threw') this.nodes.failed(plan, node, index, isStopped);
    this.#world.note(`failed: ${cause.kind}`);
    this.#settle(account, index);
  }

  #settle({ plan, settled }: Account, index: number): void {
    check(!settled.has(index), () => `Item ${index} of loop ${plan.id} has two outcomes.`);
    settled.add(index);
  }

  #account(loop: number): Account {
    return this.#accounts.get(loop) as Account;
  }
}
