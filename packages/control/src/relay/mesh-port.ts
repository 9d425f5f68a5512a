import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { startAwakeTimer, VisorError } from '@taskvisor/base';
import { encodeAnswer, LIMITS, type ReceivedPreamble, readPreamble } from '@taskvisor/wire';

// Short enough that a NAT does not forget a link that is idle.
export const KEEP_ALIVE_MS = 15_000;
const MAX_UNAUTHENTICATED = 4096;

type SocketHandler = (socket: Socket) => void;

/** Checks a new connection. Returns what takes the socket once the preamble is answered, or throws the refusal. */
export type ConnectionGuard = (preamble: ReceivedPreamble, socket: Socket) => SocketHandler | Promise<SocketHandler>;

export interface MeshPort {
  port: number;
  close(): void;
}

/**
 * Opens a node's one port, or a master's relay endpoint. Until a connection has proved a key, it is bounded in bytes,
 * time and number.
 */
export async function openMeshPort(
  options: { bind: string; port: number; log(line: string): void },
  admit: ConnectionGuard,
): Promise<MeshPort> {
  const unauthenticated = new Set<Socket>();

  const greet = async (socket: Socket) => {
    const cancelTimer = startAwakeTimer(LIMITS.preambleMs, () => socket.destroy());
    const forget = () => {
      cancelTimer();
      unauthenticated.delete(socket);
    };
    socket.on('error', () => socket.destroy()).once('close', forget);
    // The oldest goes, so that idle connections cannot keep a real one out.
    if (unauthenticated.size >= MAX_UNAUTHENTICATED) unauthenticated.values().next().value?.destroy();
    unauthenticated.add(socket);
    try {
      const take = await admit(await readPreamble(socket), socket);
      forget();
      socket.write(encodeAnswer(), (error) => (error ? socket.destroy() : take(socket)));
    } catch (error) {
      if (error instanceof VisorError && error.code !== 'BAD_PREAMBLE' && socket.writable) {
        socket.end(encodeAnswer(error), () => socket.destroy());
      } else socket.destroy();
    }
  };

  const server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS }, greet);
  try {
    await once(server.listen({ host: options.bind, port: options.port, backlog: MAX_UNAUTHENTICATED }), 'listening');
  } catch (error) {
    throw cannotListen(options, error as NodeJS.ErrnoException);
  }
  server.on('error', (error) => options.log(`could not accept a connection: ${error.message}`));
  return {
    port: (server.address() as AddressInfo).port,
    close() {
      server.close();
      for (const socket of unauthenticated) socket.destroy();
    },
  };
}

function cannotListen({ bind, port }: { bind: string; port: number }, cause: NodeJS.ErrnoException): VisorError {
  if (cause.code === 'EADDRINUSE') {
    const message = `Port ${port} on ${bind} is in use. Stop what listens there, or choose another with --port.`;
    return new VisorError('PORT_IN_USE', message, { cause });
  }
  const message = `Cannot listen on port ${port} of ${bind} (${cause.code}). Check --bind and --port.`;
  return new VisorError('CANNOT_LISTEN', message, { cause });
}
