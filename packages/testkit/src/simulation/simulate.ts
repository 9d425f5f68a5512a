import { FAULTS } from './faults.js';
import { Master } from './master.js';
import { Route } from './network.js';
import { planLoop } from './plan.js';
import { check, World } from './world.js';

// Far longer than the slowest plan needs on one agent.
const LIMIT_MS = 300_000;

export interface Run {
  /** The invariant that broke, if one did. */
  violation: string | undefined;
  counts: Record<string, number>;
}

/** Runs one job through the faults of one seed. */
export async function simulate(seed: number, trace?: (line: string) => void): Promise<Run> {
  const world = new World(seed, trace);
  const master = new Master(world);
  let violation: string | undefined;
  try {
    stage(world, master);
    const cameToRest = world.run(LIMIT_MS);
    master.checkAllEnded();
    check(cameToRest, () => 'The job never came to rest.');
  } catch (error) {
    violation = (error as Error).message;
  }
  // A link tells of its closing in a microtask.
  await Promise.resolve();
  const failure = master.agents.find(({ line }) => line.failure)?.line.failure;
  return { violation: failure?.message ?? violation, counts: world.counts };
}

function stage(world: World, master: Master): void {
  const nodes = ['a', 'b', 'c'].slice(0, world.between(1, 3));
  for (const node of nodes) {
    const route = new Route(world, node);
    for (let left = world.between(1, 2); left > 0; left--) master.launch(route);
  }

  const stormMs = world.pick([100, 500, 2000]);
  let loops = 0;
  const open = (): void => master.open(planLoop(world, ++loops, nodes), world.chance(0.3));
  open();
  for (let left = world.between(0, 3); left > 0; left--) world.after(world.random() * stormMs, open);

  // Each seed has only some kinds of fault, so that the drastic ones do not always hide the subtle.
  const kinds = Object.keys(FAULTS).filter(() => world.chance(0.4));
  for (let left = kinds.length > 0 ? world.between(0, 12) : 0; left > 0; left--) {
    const kind = world.pick(kinds);
    world.after(world.random() * stormMs, () => {
      const living = master.agents.filter(({ isAlive }) => isAlive);
      if (living.length === 0) return;
      const agent = world.pick(living);
      world.note(kind, { agent: agent.id });
      // Faults are most telling with something on the way.
      if (world.chance(0.6)) agent.line.chatter();
      world.after(world.pick([0, 0.07, 3, 60]), () =>
        FAULTS[kind]?.({ world, master, agent, loop: world.between(1, loops) }),
      );
    });
  }
}
