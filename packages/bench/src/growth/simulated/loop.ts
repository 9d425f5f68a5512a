import { check } from '../../measure.js';
import { Agent } from './agent.js';
import { Clock } from './clock.js';
import { type Effect, type Event, Scheduler } from './product.js';

export const AGENTS_ON_NODE = 8;
const ITEMS_FOR_AGENT = 50;
const ITEM_MS = 2;
const LOSS_AT_MS = 30;

export interface Scenario {
  /** The input is read only this many items for each agent ahead of the outcomes, as a stream's is. */
  window?: number;
  /** A tenth of the nodes are lost in mid-loop. */
  loss?: boolean;
  /** A tenth of the nodes take a second for an item, and the loop has `speculate`. */
  stragglers?: boolean;
}

export interface LoopCost {
  /** Real time inside the scheduler. */
  schedulerMs: number;
  batches: number;
  /** The length of the loop on the fake clock. */
  simulatedMs: number;
}

/** One loop on the real scheduler, with the same work for each agent. Checks that every item has its one outcome. */
export function simulateLoop(size: number, { window, loss, stragglers = false }: Scenario): LoopCost {
  const clock = new Clock();
  const scheduler = new Scheduler();
  const cost: LoopCost = { schedulerMs: 0, batches: 0, simulatedMs: 0 };
  const outcomes = new Uint8Array(size * ITEMS_FOR_AGENT);
  const nodeOf = (id: number): number => Math.floor(id / AGENTS_ON_NODE);
  const isUnlucky = (id: number): boolean => nodeOf(id) % 10 === 0;
  const agents = Array.from(
    { length: size },
    (_, id) => new Agent(id, stragglers && isUnlucky(id) ? 1000 : ITEM_MS, clock, hear),
  );
  let available = 0;
  let done = 0;

  function hear(event: Event): void {
    tell(event);
    if (available === outcomes.length) return;
    const room = window === undefined ? outcomes.length : done + window * size - available;
    available = Math.min(outcomes.length, available + Math.min(room, window ? scheduler.wanted(1) : room));
    tell({ kind: 'items-read', loop: 1, available, ended: available === outcomes.length });
  }

  function tell(event: Event): void {
    const startedMs = performance.now();
    const effects = scheduler.handle(event, clock.nowMs);
    cost.schedulerMs += performance.now() - startedMs;
    for (const effect of effects) apply(effect);
  }

  function apply(effect: Effect): void {
    if (effect.kind === 'send') cost.batches++;
    if (effect.kind === 'finished') {
      cost.simulatedMs = clock.nowMs;
    } else if (effect.kind === 'succeeded') {
      for (const index of effect.values as number[]) (outcomes[index] as number)++;
      done += effect.values.length;
    } else if ('agent' in effect) {
      agents[effect.agent]?.order(effect);
    }
  }

  function tick(): void {
    if (!scheduler.needsTicks) return;
    hear({ kind: 'tick' });
    clock.after(Scheduler.TICK_MS, tick);
  }

  const spec = { task: 'work', concurrency: 1, retries: 0, speculate: stragglers, lane: '', accepts: () => true };
  tell({ kind: 'loop-opened', loop: 1, spec });
  hear({ kind: 'agents-joined', agents: agents.map((_, id) => ({ agent: id, node: `node-${nodeOf(id)}` })) });
  if (loss) for (const [id, agent] of agents.entries()) if (isUnlucky(id)) clock.after(LOSS_AT_MS, () => agent.end());
  tick();
  clock.run();
  check(cost.simulatedMs > 0 && outcomes.every((count) => count === 1), 'one outcome for each item');
  return cost;
}
