import type { Problem } from './group-protocol.js';
import { problemError, type Steps } from './steps.js';

/**
 * How every collective begins. In log(n) steps each agent hears, directly or through others, from all the others, so
 * all learn if any called something else or cannot go on. With `own`, it also gives every agent's block, by rank.
 */
export async function agree(
  steps: Steps,
  signature: string,
  own: Uint8Array | undefined,
  ownProblem: Problem | undefined,
): Promise<Uint8Array[]> {
  const { rank, size } = steps;
  let blocks = own ? [own] : [];
  let problem = ownProblem;
  steps.isGathering = true;
  for (const distance of steps.distances()) {
    const sending = steps.put(rank - distance, {
      signature,
      problem,
      blocks: blocks.slice(0, Math.min(distance, size - distance)),
    });
    const step = await steps.take(rank + distance);
    await sending;
    problem ??= step.problem;
    if (step.signature !== signature) {
      const other = ((rank + distance) % size) + 1;
      problem ??= [
        'COLLECTIVE_MISMATCH',
        `Agent ${rank + 1} called ${signature} while agent ${other} called ${step.signature}. ` +
          'All the agents of a group must call the same collectives in the same order.',
      ];
    }
    blocks = blocks.concat(step.blocks);
  }
  steps.isGathering = false;
  if (problem) throw problemError(problem);
  return rotate(blocks, size - rank);
}

/** Down a binomial tree. The root gives one block for all, or one for each rank; each agent gets its own. */
export async function spread(
  steps: Steps,
  root: number,
  given: { blocks: Uint8Array[]; problem?: Problem | undefined },
): Promise<Uint8Array> {
  const { parent, children } = treeOf(steps, root);
  const { blocks, problem } = parent === undefined ? given : await steps.take(parent);
  const ordered = parent === undefined && blocks.length > 1 ? rotate(blocks, root) : blocks;
  const partFor = (distance: number): Uint8Array[] =>
    blocks.length > 1 ? ordered.slice(distance, 2 * distance) : blocks;
  // The farthest has the most to pass on.
  const sends = children.toReversed().map((distance) => {
    return steps.put(steps.rank + distance, { signature: '', problem, blocks: partFor(distance) });
  });
  await Promise.all(sends);
  if (problem) throw problemError(problem);
  return ordered[0] as Uint8Array;
}

/** Up a binomial tree. The root gets every agent's block, by rank. */
export async function collect(steps: Steps, root: number, own: Uint8Array): Promise<Uint8Array[] | undefined> {
  const { parent, children } = treeOf(steps, root);
  let blocks = [own];
  for (const distance of children) blocks = blocks.concat((await steps.take(steps.rank + distance)).blocks);
  if (parent === undefined) return rotate(blocks, steps.size - root);
  await steps.put(parent, { signature: '', problem: undefined, blocks });
  return undefined;
}

/** Each block straight to its rank, all at once: one step, in which no block travels twice. */
export async function transpose(steps: Steps, blocks: Uint8Array[]): Promise<Uint8Array[]> {
  const sends = blocks.map((block, rank) => {
    return rank !== steps.rank && steps.put(rank, { signature: '', problem: undefined, blocks: [block] });
  });
  const received: Uint8Array[] = [];
  for (const [rank, own] of blocks.entries()) {
    received.push(rank === steps.rank ? own : ((await steps.take(rank)).blocks[0] as Uint8Array));
  }
  await Promise.all(sends);
  return received;
}

/** The parent's rank, and how far after this rank each child is. */
function treeOf(steps: Steps, root: number): { parent: number | undefined; children: number[] } {
  const { rank, size } = steps;
  const place = (rank - root + size) % size;
  const reach = place === 0 ? size : place & -place;
  const children = [...steps.distances()].filter((distance) => distance < reach && place + distance < size);
  return { parent: place === 0 ? undefined : rank - reach, children };
}

function rotate<T>(items: T[], first: number): T[] {
  return [...items.slice(first), ...items.slice(0, first)];
}
