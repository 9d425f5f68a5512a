import { connect, isIPv6, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import {
  acceptTls,
  connectTls,
  encodePreamble,
  type Preamble,
  readAnswer,
  readBytes,
  startAwakeTimer,
  VisorError,
} from '@taskvisor/wire';
import { retryAfterStalls } from './stalls.js';

const CONNECT_TIMEOUT_MS = 5000;
// Short enough that a NAT does not forget a link that is idle.
const KEEP_ALIVE_MS = 15_000;

// An agent's first byte tells its dialler to begin TLS, or that there will be no link.
const READY_BYTE = 1;
const DECLINED_BYTE = 0;

/** The way to one job on one node. */
export interface Route {
  node: string;
  host: string;
  port: number;
  job: string;
  silenceMs: number;
}

export interface Call extends Pick<Preamble, 'from' | 'to'> {
  key: Uint8Array;
  /** Gives up a dial that is under way. It does nothing to one that has succeeded. */
  signal: AbortSignal;
  /** Called when the visor has done its part. */
  welcomed?(): void;
}

let serial = 0;

/** Opens an encrypted pipe to a visor or to one of its agents. Only the visor is timed: an agent may be busy. */
export async function dial(route: Route, call: Call): Promise<Duplex> {
  const socket = await retryAfterStalls(() => greet(route, call), call.signal, wasDropped);
  call.welcomed?.();
  const isToAgent = typeof call.to === 'number';
  const cancelTimer = isToAgent ? undefined : startAwakeTimer(route.silenceMs, () => socket.destroy());
  return abortably(socket, call.signal, async () => {
    // The agent's byte says that the visor has let go of the socket, and so cannot swallow part of the handshake.
    if (isToAgent && (await readBytes(socket, 1))[0] !== READY_BYTE) throw declined(route);
    return connectTls(socket, call.key);
  }).finally(cancelTimer);
}

/** An agent's side of `dial`, on a socket that its visor has let go of. */
export function answer(socket: Socket, key: Uint8Array): Promise<Duplex> {
  socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS).write(Uint8Array.of(READY_BYTE));
  return acceptTls(socket, key);
}

/** Tells a dialler that this agent has already failed to reach it, and given it up. */
export function decline(socket: Socket): void {
  socket.end(Uint8Array.of(DECLINED_BYTE), () => socket.destroy());
}

/** Whether a dial failed because a connection that was open closed, with no reason given. */
export function wasDropped(error: NodeJS.ErrnoException): boolean {
  const { code } = error.code === 'NODE_UNREACHABLE' ? (Object(error.cause) as NodeJS.ErrnoException) : error;
  return code === 'CONNECTION_CLOSED' || code === 'HANDSHAKE_FAILED' || code === 'ECONNRESET' || code === 'EPIPE';
}

async function greet(route: Route, { from, to, key, signal }: Call): Promise<Socket> {
  signal.throwIfAborted();
  const { host, port, job } = route;
  const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
  const giveUp = () => socket.destroy(new Error('no answer'));
  let cancelTimer = startAwakeTimer(CONNECT_TIMEOUT_MS, giveUp);
  let socketError: NodeJS.ErrnoException | undefined;
  socket.on('error', (error) => {
    socketError = error;
  });
  socket.once('connect', () => {
    cancelTimer();
    cancelTimer = startAwakeTimer(route.silenceMs, giveUp);
  });
  socket.write(encodePreamble({ job, from, to, serial: ++serial }, key));
  try {
    await abortably(socket, signal, () => readAnswer(socket));
    return socket;
  } catch (error) {
    const { code, message } = error as VisorError;
    if (code !== 'CONNECTION_CLOSED' && code !== 'BAD_PREAMBLE') throw error;
    throw unreachable(route, socketError?.code ?? socketError?.message ?? message, socketError ?? error);
  } finally {
    cancelTimer();
  }
}

async function abortably<T>(socket: Socket, signal: AbortSignal, step: () => Promise<T>): Promise<T> {
  const destroy = () => socket.destroy();
  signal.addEventListener('abort', destroy);
  try {
    signal.throwIfAborted();
    return await step();
  } catch (error) {
    destroy();
    throw error;
  } finally {
    signal.removeEventListener('abort', destroy);
  }
}

function unreachable({ node, host, port }: Route, reason: string, cause: unknown): VisorError {
  return new VisorError(
    'NODE_UNREACHABLE',
    `Node ${node} cannot be reached at ${isIPv6(host) ? `[${host}]` : host}:${port} (${reason}). ` +
      `Open TCP port ${port} on ${host} to this machine, or start its visor with the right --advertise address.`,
    { cause },
  );
}

function declined({ node }: Route): VisorError {
  return new VisorError(
    'NODE_UNREACHABLE',
    `The agent on node ${node} could not reach this node, and has given it up. ` +
      `Open the port of this node's visor to ${node}, or start that visor with the right --advertise address.`,
  );
}
