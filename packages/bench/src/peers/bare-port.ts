import { once } from 'node:events';
import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import { type Contender, check } from '../measure.js';
import { afterCase, sourceFile } from '../rig.js';

/** Round trips of a number between two worker threads. */
export function barePort(trips: number): Contender {
  const start = (port: MessagePort, serves: boolean): Worker => {
    const thread = new Worker(sourceFile('peers/port-rally.cjs'), {
      workerData: { port, serves },
      transferList: [port],
    });
    afterCase(() => thread.terminate());
    return thread;
  };
  const { port1, port2 } = new MessageChannel();
  const server = start(port1, true);
  start(port2, false);
  return {
    name: 'a bare `MessagePort`',
    async run() {
      server.postMessage(trips);
      check((await once(server, 'message'))[0] === trips, 'one added on each trip');
      return trips;
    },
  };
}
