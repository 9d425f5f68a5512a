import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';

// Below those that the system hands out to whoever asks for any port.
const FIRST_PORT = 10_000;
const PORT_COUNT = 20_000;

/**
 * A TCP port of 127.0.0.1 that stays free while this process lives: for a server that must know its port in advance or
 * come back on it, and for an address where nobody listens. The UDP port of that number is held, so that no other
 * caller picks it, in any process.
 */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = FIRST_PORT + Math.floor(Math.random() * PORT_COUNT);
    const claim = createSocket('udp4').unref();
    try {
      await once(claim.bind(port, '127.0.0.1'), 'listening');
      const server = createServer();
      await once(server.listen(port, '127.0.0.1'), 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      claim.close();
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    }
  }
}
