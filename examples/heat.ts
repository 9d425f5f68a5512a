// Heat spreads along a rod held at 100° on the left and 0° on the right, until no cell changes much.
// Each agent owns a stretch of the rod, and swaps its edge cells with its neighbours at every step.
//
//   visor run examples/heat.ts [AGENTS]
import { agent, main, type Self } from 'taskvisor';

const CELLS = 24;
const SETTLED = 0.01;

const stretch = agent('stretch', async (self: Self<{ edge: number }>) => {
  const { id, size } = self;
  const endOf = (owner: number) => Math.floor((owner * CELLS) / size);
  const swap = async (neighbour: number, edge = 0) => {
    await self.send(neighbour, 'edge', edge);
    return (await self.receive('edge', { from: neighbour })).body;
  };

  let cells = new Array<number>(endOf(id) - endOf(id - 1)).fill(0);
  for (let steps = 1; ; steps++) {
    const [left, right] = await Promise.all([
      id > 1 ? swap(id - 1, cells.at(0)) : 100,
      id < size ? swap(id + 1, cells.at(-1)) : 0,
    ]);
    let change = 0;
    cells = cells.map((cell, i, old) => {
      const next = ((old[i - 1] ?? left) + cell + (old[i + 1] ?? right)) / 3;
      change = Math.max(change, Math.abs(next - cell));
      return next;
    });
    if ((await self.allReduce(change, Math.max)) < SETTLED) return { steps, cells };
  }
});

main(async (cluster, [agents = '4']) => {
  if (Number(agents) > CELLS) throw new Error(`The rod has ${CELLS} cells, so use at most ${CELLS} agents.`);
  const group = await cluster.spawn(stretch, { agents: Number(agents) });
  const parts = (await group.done()).map((end) => {
    if (!end.ok) throw end.error;
    return end.value;
  });
  console.log(`settled after ${parts[0]?.steps} steps`);
  console.log(parts.flatMap(({ cells }) => cells.map((cell) => cell.toFixed(3))).join(' '));
});
