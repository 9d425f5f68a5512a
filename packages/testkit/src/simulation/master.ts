import { Agent, FAILURE, type Send } from './agent.js';
import { Ledger } from './ledger.js';
import type { Route } from './network.js';
import type { Plan } from './plan.js';
import { type Effect, type Event, Scheduler } from './product.js';
import { check, type World } from './world.js';

/** Drives the real scheduler as a master does, and replaces the agents that end. */
export class Master {
  readonly ledger: Ledger;
  /** Every agent that there has been; agent n is at n - 1. */
  readonly agents: Agent[] = [];
  readonly #world: World;
  readonly #scheduler = new Scheduler();
  readonly #plans = new Map<number, Plan>();
  readonly #reading = new Map<Plan, number>();
  readonly #replaced = new Set<number>();
  readonly #effects: Effect[] = [];
  #isCarryingOut = false;
  #isTicking = false;

  constructor(world: World) {
    this.#world = world;
    this.ledger = new Ledger(world);
  }

  launch(route: Route): void {
    route.carry(() => {
      const agent = new Agent(this.#world, this.agents.length + 1, route, (event) => this.tell(event));
      this.agents.push(agent);
      this.tell({ kind: 'agents-joined', agents: [{ agent: agent.id, node: route.node }] });
    });
  }

  /** A lazy input is read only as the scheduler wants it. */
  open(plan: Plan, isLazy: boolean): void {
    const { id: loop, concurrency, retries, speculate, node } = plan;
    const accepts = (name: string): boolean => node === '' || name === node;
    this.#plans.set(loop, plan);
    this.ledger.open(plan);
    if (isLazy) this.#reading.set(plan, 0);
    this.tell({
      kind: 'loop-opened',
      loop,
      spec: { task: plan.task, concurrency, retries, speculate, lane: node, accepts },
    });
    if (!isLazy) this.tell({ kind: 'items-read', loop, available: plan.items.length, ended: true });
  }

  tell(event: Event): void {
    const world = this.#world;
    if (event.kind !== 'tick') world.note(event.kind, event);
    this.ledger.told(event);
    for (const effect of this.#scheduler.handle(event, world.nowMs)) {
      world.note(effect.kind, effect);
      this.ledger.decided(effect);
      this.#effects.push(effect);
    }
    if (event.kind === 'agent-lost') this.#replace(event.agent);
    if (this.#isCarryingOut) return;
    this.#isCarryingOut = true;
    do {
      for (let effect = this.#effects.shift(); effect; effect = this.#effects.shift()) this.#apply(effect);
      this.#read();
    } while (this.#effects.length > 0);
    this.#isCarryingOut = false;
    if (this.#isTicking || !this.#scheduler.needsTicks) return;
    this.#isTicking = true;
    world.after(Scheduler.TICK_MS, () => {
      this.#isTicking = false;
      this.tell({ kind: 'tick' });
    });
  }

  checkAllEnded(): void {
    for (const { line } of this.agents) line.checkAllArrived();
    this.ledger.checkAllEnded();
    for (const { id, isAlive, isIdle } of this.agents) check(!isAlive || isIdle, () => `Agent ${id} kept a batch.`);
  }

  #replace(id: number): void {
    if (this.#replaced.has(id)) return;
    this.#replaced.add(id);
    this.#world.after(this.#world.between(1, 100), () => this.launch((this.agents[id - 1] as Agent).route));
  }

  #read(): void {
    for (const [plan, before] of this.#reading) {
      const wanted = this.#scheduler.wanted(plan.id);
      if (wanted === 0) continue;
      const available = Math.min(plan.items.length, before + wanted);
      const ended = available === plan.items.length;
      if (ended) this.#reading.delete(plan);
      else this.#reading.set(plan, available);
      this.tell({ kind: 'items-read', loop: plan.id, available, ended });
    }
  }

  #apply(effect: Effect): void {
    if (!('agent' in effect)) return;
    const agent = this.agents[effect.agent - 1] as Agent;
    if (effect.kind === 'send') this.#send(agent, effect);
    else if (effect.kind === 'take-back') agent.takeBack(effect);
    else if (effect.kind === 'cancel') agent.cancel(effect.loop);
    else if (effect.kind === 'kill') agent.route.carry(() => agent.end({ kind: 'gone' }));
  }

  // A batch is cut short at an item that cannot travel, and now and then for its size.
  #send(agent: Agent, send: Send): void {
    const plan = this.#plans.get(send.loop) as Plan;
    const fitting = this.#world.chance(0.05) ? this.#world.between(1, send.count) : send.count;
    const refused = plan.items.slice(send.start, send.start + fitting).findIndex(({ kind }) => kind === 'unsendable');
    const count = refused < 0 ? fitting : refused;
    if (count > 0) agent.send({ ...send, count }, plan);
    if (count === send.count) return;
    this.tell({ kind: 'trimmed', agent: agent.id, slot: send.slot, count, refusal: refused < 0 ? undefined : FAILURE });
  }
}
