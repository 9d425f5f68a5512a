import type { World } from './world.js';

/** What an item does when it runs. A `straggler` is slow in its first run only; an `unlucky` one throws in later runs. */
export interface Item {
  kind: 'fine' | 'straggler' | 'unlucky' | 'throws' | 'kills' | 'hangs' | 'unsendable';
  costMs: number;
  /** For `throws`: up to this attempt. */
  badAttempts: number;
  runs: number;
}

/** A loop as its program would ask for it. */
export interface Plan {
  id: number;
  /** Every item of the task `picky` fails at once on the broken node, if there is one. */
  task: 'plain' | 'picky';
  items: Item[];
  isSync: boolean;
  concurrency: number;
  retries: number;
  /** Hanging items meet it, and no others. */
  timeoutMs: number;
  speculate: boolean;
  /** The only node that it may use, or '' for any. */
  node: string;
}

const ODD_KINDS = ['straggler', 'straggler', 'unlucky', 'throws', 'throws', 'kills', 'hangs', 'unsendable'] as const;

export function planLoop(world: World, id: number, nodes: string[]): Plan {
  const meanMs = world.pick([0.01, 1, 8, 40]);
  const length = world.pick([0, 1, 1, 3, 8, 20, meanMs <= 1 ? 120 : 30]);
  const oddShare = world.pick([0, 1, 2, 4]) / Math.max(length, 2);
  const items = Array.from({ length }, () => ({
    kind: world.chance(oddShare) ? world.pick(ODD_KINDS) : ('fine' as const),
    costMs: 2 * meanMs * world.random(),
    badAttempts: world.between(1, 3),
    runs: 0,
  }));
  return {
    id,
    task: world.chance(0.5) ? 'picky' : 'plain',
    items,
    isSync: world.chance(0.5),
    concurrency: world.pick([1, 1, 2, 5]),
    retries: world.pick([0, 0, 1, 2]),
    timeoutMs: world.pick([100, 600]),
    speculate: world.chance(0.5),
    node: nodes.length > 0 && world.chance(0.2) ? world.pick(nodes) : '',
  };
}

/** Many sound items, each far slower than a failure, so that a broken node would take most of them. */
export function planSoundLoop(world: World, id: number): Plan {
  const meanMs = world.pick([1, 8, 40]);
  const items = Array.from({ length: 60 }, () => ({
    kind: 'fine' as const,
    costMs: meanMs * (0.5 + world.random()),
    badAttempts: 0,
    runs: 0,
  }));
  return { ...planLoop(world, id, []), task: 'picky', items, node: '' };
}

export function resultOf(loop: number, index: number): number {
  return loop * 1000 + index;
}
