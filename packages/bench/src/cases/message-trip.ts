import { compare, type Verdict } from '../compare.js';
import { type Contender, check } from '../measure.js';
import { isQuick } from '../options.js';
import { barePort } from '../peers/bare-port.js';
import { bareSocket } from '../peers/bare-socket.js';
import { otherPeers } from '../peers/on-demand.js';
import { mpi4py } from '../peers/python.js';
import { rally } from '../programs/agents.js';
import { MICROSECONDS } from '../report.js';
import { startJob } from '../rig.js';

const TRIPS = 4000;

/** One message from an agent to another, and one back. */
export async function messageTrip(token: string): Promise<Verdict[]> {
  const ours = async (cluster?: string): Promise<Contender['run']> => {
    const group = await (await startJob('programs/agents.ts', cluster)).spawn(rally, { agents: 2 });
    return async () => {
      await group.send(1, 'serve', TRIPS);
      check((await group.receive('over')).body === TRIPS, 'one added on each trip');
      return TRIPS;
    };
  };
  const mpi = async (transport: 'TCP' | 'shared memory'): Promise<Contender> => {
    const { name, ask } = await mpi4py('pair', transport);
    return { name, run: () => ask({ work: 'trips', count: TRIPS }) };
  };
  return compare({
    title: 'A message round trip between two agents, 4,000 trips',
    label: 'message round trip',
    unit: MICROSECONDS,
    rounds: isQuick ? 5 : 15,
    goals: [
      { mode: 'threads', run: await ours(), baseline: barePort(TRIPS), target: 1.5 },
      { mode: 'cluster', run: await ours(token), baseline: await bareSocket(TRIPS), target: 1.75 },
    ],
    others: await otherPeers(
      () => mpi('TCP'),
      () => mpi('shared memory'),
    ),
  });
}
