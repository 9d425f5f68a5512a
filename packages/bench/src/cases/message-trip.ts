import { type Cluster, connect } from 'taskvisor';
import { type Contender, check, measure } from '../measure.js';
import { bareSocket } from '../peers/bare-socket.js';
import { rally } from '../programs/agents.js';
import { printTimes } from '../report.js';
import { sourceFile } from '../rig.js';

const TRIPS = 10_000;

/** One message from an agent to another, and one back. */
export async function messageTrip(token: string): Promise<void> {
  const entry = sourceFile('programs/agents.ts');
  const threads = await connect({ entry, cluster: false });
  const cluster = await connect({ entry, cluster: token });
  const socket = await bareSocket(TRIPS);
  const ours = async (name: string, job: Cluster): Promise<Contender> => {
    const group = await job.spawn(rally, { agents: 2 });
    return {
      name,
      async run() {
        await group.send(1, 'serve', TRIPS);
        check((await group.receive('over')).body === TRIPS, 'one added on each trip');
        return TRIPS;
      },
    };
  };
  try {
    const contenders = [socket, await ours('Taskvisor, threads', threads), await ours('Taskvisor, cluster', cluster)];
    printTimes('a message round trip between two agents', await measure(contenders, 5), socket.name);
  } finally {
    socket.close();
    await Promise.all([threads.close(), cluster.close()]);
  }
}
