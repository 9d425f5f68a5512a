import { randomBytes } from 'node:crypto';
import { compare, type Verdict } from '../compare.js';
import { type Contender, timed } from '../measure.js';
import { isQuick } from '../options.js';
import { bareTlsSocket } from '../peers/bare-socket.js';
import { echo } from '../programs/tasks.js';
import { MB_A_SECOND } from '../report.js';
import { startJob } from '../rig.js';

const MB = 256;

/** One large value to an agent, and back. */
export async function largeBuffer(token: string): Promise<Verdict[]> {
  const bytes = randomBytes(MB * 2 ** 20);
  const ours = async (cluster?: string): Promise<Contender['run']> => {
    const job = await startJob('programs/tasks.ts', cluster);
    return () =>
      timed(
        MB,
        () => job.run(echo, bytes),
        (back) => back.length === MB * 2 ** 20 && back.equals(bytes),
      );
  };
  const baseline = await bareTlsSocket(bytes);
  return compare({
    title: 'A 256 MB `Buffer`, there and back',
    label: '256 MB and back',
    unit: MB_A_SECOND,
    rounds: isQuick ? 1 : 3,
    goals: [
      { mode: 'threads', run: await ours(), baseline, target: 1.5 },
      { mode: 'cluster', run: await ours(token), baseline, target: 0.6 },
    ],
  });
}
