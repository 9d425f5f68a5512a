import { connect } from 'node:net';

// As long as a link waits for its connection, before it fails or takes the relay.
const PROBE_TIMEOUT_MS = 5000;

export interface Address {
  host: string;
  port: number;
}

/** Opens a plain TCP connection, and closes it again. Gives the reason if it cannot. */
export function probe({ host, port }: Address): Promise<string | null> {
  return new Promise((resolve) => {
    const socket = connect({ host, port });
    const timer = setTimeout(() => end('no answer'), PROBE_TIMEOUT_MS);
    const end = (obstacle: string | null): void => {
      clearTimeout(timer);
      socket.destroy();
      resolve(obstacle);
    };
    socket.on('connect', () => end(null));
    socket.on('error', (error: NodeJS.ErrnoException) => end(error.code ?? error.message));
  });
}
