import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { type Contender, check, timed } from '../measure.js';
import { afterCase, sourceFile } from '../rig.js';

/** Round trips of four bytes with another Node process, on plain TCP. */
export async function bareSocket(trips: number): Promise<Contender> {
  const socket = connect({ port: await startServer('peers/socket-echo.cjs'), host: '127.0.0.1', noDelay: true });
  afterCase(() => socket.destroy());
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
  };
}

/** A buffer to another Node process, which has all of it before it sends it back. The cipher is that of our links. */
export async function bareTlsSocket(bytes: Buffer): Promise<Contender> {
  const { TLS, readWhole, writeWhole } = createRequire(import.meta.url)(sourceFile('peers/tls-bulk.cjs'));
  const psk = randomBytes(32);
  const port = await startServer('peers/tls-echo.cjs', { PSK: psk.toString('hex'), BYTES: String(bytes.length) });
  const pskCallback = () => ({ identity: 'bench', psk });
  const socket = connectTls({ ...TLS, port, host: '127.0.0.1', pskCallback, checkServerIdentity: () => undefined });
  afterCase(() => socket.destroy());
  await once(socket.setNoDelay(), 'secureConnect');
  const trip = async (): Promise<Buffer> =>
    (await Promise.all([readWhole(socket, bytes.length), writeWhole(socket, bytes)]))[0];
  return { name: 'a bare TLS socket', run: () => timed(bytes.length / 2 ** 20, trip, (back) => back.equals(bytes)) };
}

async function startServer(file: string, env = {}): Promise<number> {
  const server = fork(sourceFile(file), { env, execArgv: [] });
  afterCase(() => server.connected && server.disconnect());
  return (await once(server, 'message', { signal: AbortSignal.timeout(30_000) }))[0];
}
