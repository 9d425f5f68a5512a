import { type Agent, FAILURE } from './agent.js';
import type { Master } from './master.js';
import type { World } from './world.js';

interface Scene {
  world: World;
  master: Master;
  agent: Agent;
  loop: number;
}

/** All that can befall a job from outside. Each is given a living agent and an opened loop, picked at random. */
export const FAULTS: Record<string, (scene: Scene) => void> = {
  crash: ({ agent }) => agent.end({ kind: 'gone' }),
  'killed from outside': ({ master, agent }) => {
    master.ledger.murdered.add(agent.id);
    agent.end({ kind: 'died', error: FAILURE });
  },
  'given up, but goes on': ({ world, master, agent }) => {
    master.tell({ kind: 'agent-lost', agent: agent.id, cause: { kind: 'gone' } });
    world.after(world.between(0, 1000), () => agent.end({ kind: 'gone' }));
  },
  'broken connection': ({ world, agent }) => agent.line.wire.break(world.pick<(0 | 1)[]>([[0, 1], [0], [1]])),
  'silently dead connection': ({ agent }) => agent.line.wire.break([]),
  'crossing connections': ({ agent }) => {
    agent.line.wire.dial(0);
    agent.line.wire.dial(1);
  },
  'duplicate connection': ({ world, agent }) => agent.line.wire.dial(world.pick([0, 1] as const)),
  partition: ({ world, agent }) => {
    agent.route.healsAtMs = world.nowMs + world.between(300, 2500);
  },
  delay: ({ world, agent }) => {
    agent.route.healsAtMs = world.nowMs + world.between(1, 100);
  },
  join: ({ master, agent }) => master.launch(agent.route),
  drain: ({ master, agent }) => master.tell({ kind: 'agent-draining', agent: agent.id }),
  'loop limited': ({ world, master, loop }) => {
    master.tell({ kind: 'loop-limited', loop, window: world.pick([0, 0, 1, 4]) });
    // Only a window of 0 needs the reader to go on.
    const window = world.pick([1, 4, Number.POSITIVE_INFINITY]);
    world.after(world.between(0, 500), () => master.tell({ kind: 'loop-limited', loop, window }));
  },
  'loop cancelled': ({ master, loop }) => master.tell({ kind: 'loop-cancelled', loop }),
  'loop stopped': ({ master, loop }) => master.tell({ kind: 'loop-stopped', loop }),
};
