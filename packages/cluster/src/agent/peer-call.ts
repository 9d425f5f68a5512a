import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from '@taskvisor/wire';
import { dial, type Route, wasDropped } from '../job/dial.js';

// A crowded visor drops a connection as a dying one does. Calling again tells them apart.
const PAUSES_MS = [10, 50, 200];

/** Two agents of a group, as the one named `self` sees them. */
export interface Pair {
  self: number;
  id: number;
  /** Undefined if the other's node was lost before the group began. */
  route: Route | undefined;
  key: Uint8Array;
}

/** Dials another agent. Unless it is aborted, it fails with `AGENT_ENDED` or `NODE_UNREACHABLE`. */
export async function callPeer(
  { self, id, route, key }: Pair,
  signal: AbortSignal,
  welcomed: () => void,
): Promise<Duplex> {
  if (route === undefined) throw new VisorError('AGENT_ENDED', 'The agent has ended: its node was lost.');
  for (let attempt = 0; ; attempt++) {
    try {
      return await dial(route, { from: self, to: id, key, signal, welcomed });
    } catch (error) {
      const pauseMs = PAUSES_MS[attempt];
      if (pauseMs === undefined || !wasDropped(error as VisorError)) throw explain(error as VisorError, route);
      await sleep(pauseMs, undefined, { signal });
    }
  }
}

function explain(cause: VisorError, { node, host, port }: Route): VisorError {
  if (cause.code !== 'NODE_UNREACHABLE') {
    return new VisorError('AGENT_ENDED', `The agent on node ${node} has ended.`, { cause });
  }
  if ((cause.cause as NodeJS.ErrnoException | undefined)?.code !== 'ECONNREFUSED') return cause;
  const message =
    `The agent on node ${node} has ended with its visor: port ${port} on ${host} refuses connections. ` +
    'If that visor is running, open the port to the other nodes, or check its --advertise address.';
  return new VisorError('AGENT_ENDED', message, { cause });
}
