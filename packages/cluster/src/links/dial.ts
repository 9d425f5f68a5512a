import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { startAwakeTimer, VisorError } from '@taskvisor/base';
import { KEEP_ALIVE_MS } from '@taskvisor/control';
import { acceptTls, connectTls, readBytes } from '@taskvisor/wire';
import {
  abortably,
  type DialTarget,
  defersToHeartbeat,
  isFinalRefusal,
  type Route,
  reach,
  watchForReset,
} from './reach.js';

// An agent's first byte tells its dialler to begin TLS, or that there will be no link.
const READY_BYTE = 1;
const DECLINED_BYTE = 0;

const FIRST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 250;
// An agent that is dying drops a connection as a bad network does. Calling again tells them apart.
const MAX_DROPS = 8;

export interface LinkDialOptions extends DialTarget {
  /** Called when the visor has accepted the preamble. */
  welcomed?(): void;
}

/**
 * Opens an encrypted pipe to a visor or to one of its agents, and keeps trying for the silence limit. Only the visor
 * is timed: an agent may be busy.
 */
export async function dial(route: Route, call: LinkDialOptions): Promise<Duplex> {
  for (let drops = 0; ; drops++) {
    const socket = await reachWithRetries(route, call);
    call.welcomed?.();
    try {
      return watchForReset(await secure(socket, route, call), route);
    } catch (error) {
      if (drops === MAX_DROPS || (error as VisorError).code === 'NODE_UNREACHABLE') throw error;
    }
    await pause(drops, call.signal);
  }
}

/** An agent's side of `dial`, on a socket that its visor has handed over. */
export function answer(socket: Socket, key: Uint8Array): Promise<Duplex> {
  socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS).write(Uint8Array.of(READY_BYTE));
  return acceptTls(socket, key);
}

/** Tells a dialler that this agent has given it up. */
export function decline(socket: Socket): void {
  socket.end(Uint8Array.of(DECLINED_BYTE), () => socket.destroy());
}

async function reachWithRetries(route: Route, call: LinkDialOptions): Promise<Socket> {
  let isExpired = false;
  // Once the node has been reached it has a heartbeat link, which is to time out first.
  const hasHeartbeat = defersToHeartbeat(call) && route.isDirect !== undefined;
  const cancelTimer = startAwakeTimer((hasHeartbeat ? 2 : 1) * route.silenceMs, () => {
    isExpired = true;
  });
  try {
    for (let round = 0; ; round++) {
      try {
        return await reach(route, call, round);
      } catch (error) {
        if (isExpired || isFinalRefusal(error)) throw error;
      }
      await pause(round, call.signal);
    }
  } finally {
    cancelTimer();
  }
}

function secure(socket: Socket, route: Route, { to, key, signal }: LinkDialOptions): Promise<Duplex> {
  const isToAgent = typeof to === 'number';
  const cancelTimer = isToAgent ? undefined : startAwakeTimer(route.silenceMs / 2, () => socket.destroy());
  return abortably(socket, signal, async () => {
    // The agent's byte says that the visor has closed its copy of the socket, and so cannot read part of the handshake.
    if (isToAgent && (await readBytes(socket, 1))[0] !== READY_BYTE) throw declined(route);
    return connectTls(socket, key);
  }).finally(cancelTimer);
}

function pause(failures: number, signal: AbortSignal): Promise<void> {
  return sleep(Math.min(FIRST_PAUSE_MS * 2 ** failures, LONGEST_PAUSE_MS), undefined, { signal });
}

function declined({ node }: Route): VisorError {
  return new VisorError(
    'NODE_UNREACHABLE',
    `The agent on node ${node} could not reach this node, directly or through NATS, and has given it up. ` +
      'See "visor check".',
  );
}
