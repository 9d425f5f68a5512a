import { FAULTS } from './faults.js';
import { Master } from './master.js';
import { Route } from './network.js';
import { planLoop, planSoundLoop } from './plan.js';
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

function mend(world: World, route: Route): void {
  world.note('node mended', route.node);
  route.isBroken = false;
}

function stage(world: World, master: Master): void {
  const nodes = ['a', 'b', 'c'].slice(0, world.between(1, 3));
  const routes = nodes.map((node) => new Route(world, node));
  master.tell({ kind: 'nodes-changed', nodes });
  for (const route of routes) for (let left = world.between(1, 2); left > 0; left--) master.launch(route);

  const stormMs = world.pick([100, 500, 2000]);
  const broken = world.chance(0.3) ? world.pick(routes) : undefined;
  if (broken) {
    world.note('broken node', broken.node);
    broken.isBroken = true;
    master.ledger.nodes.broken = broken.node;
    if (world.chance(0.3)) world.after(world.random() * stormMs, () => mend(world, broken));
  }

  let loops = 0;
  const open = (): void => master.open(planLoop(world, ++loops, nodes), world.chance(0.3));
  // With only sound items in the job, there is a bound on what the broken node may fail.
  const isSound = broken !== undefined && nodes.length > 1 && world.chance(0.4);
  master.ledger.nodes.isSound = isSound;
  if (isSound) master.open(planSoundLoop(world, ++loops), world.chance(0.3));
  else open();
  for (let left = isSound ? 0 : world.between(0, 3); left > 0; left--) world.after(world.random() * stormMs, open);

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
