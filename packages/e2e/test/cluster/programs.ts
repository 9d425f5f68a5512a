export const SUM_OF_SQUARES = 2_646_700;

/** Sums 200 squares. From item 20 on, an agent says so and waits until the file `gate` exists. */
export const gatedLoop = (gate, { wait = 'await sleep(10)', onWait = '' } = {}) => `
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { main, range, task } from 'taskvisor';

const isOpen = () => existsSync(${JSON.stringify(gate)});

const square = task('square', async (n: number, { node }) => {
  if (n >= 20 && !isOpen()) {
    ${onWait}
    console.log('waiting', node.name, process.pid);
    while (!isOpen()) ${wait};
  }
  return n * n;
});

main(async (cluster) => {
  const squares = await cluster.map(range(200), square);
  console.log('sum', squares.reduce((sum, each) => sum + each));
});
`;

/** Runs `body` as a task, once, and prints its result as JSON. */
export const oneTask = (body, top = '') => `
import { main, task } from 'taskvisor';
${top}
const only = task('only', async () => { ${body} });
main(async (cluster) => console.log(JSON.stringify(await cluster.run(only, 0))));
`;
