import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { type Contender, check } from '../measure.js';
import { sourceFile } from '../rig.js';

/** Round trips of four bytes with another Node process, on plain TCP. */
export async function bareSocket(trips: number): Promise<Contender & { close(): void }> {
  const server = fork(sourceFile('peers/socket-echo.cjs'));
  const [port] = await once(server, 'message');
  const socket = connect({ port, host: '127.0.0.1', noDelay: true });
  await once(socket, 'connect');
  return {
    name: 'a bare Node socket',
    async run() {
      const last = await new Promise<number>((resolve) => {
        let left = trips;
        socket.removeAllListeners('data').on('data', (bytes) => {
          if (--left > 0) socket.write(bytes);
          else resolve(bytes.readInt32LE());
        });
        socket.write(Buffer.alloc(4));
      });
      check(last === trips, 'one added on each trip');
      return trips;
    },
    close() {
      socket.destroy();
      server.disconnect();
    },
  };
}
