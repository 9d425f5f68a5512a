import type { Duplex } from 'node:stream';
import { VisorError } from '@taskvisor/base';
import { dial } from '../links/dial.js';
import type { RelayEndpoint, Route } from '../links/reach.js';

/** Two agents of a group, as the one named `self` sees them. */
export interface Pair {
  self: number;
  id: number;
  /** Undefined if the other's node was lost before the group began. */
  route: Route | undefined;
  /** The port of this agent's own visor. Its key is the job's. */
  relayEndpoint: RelayEndpoint;
}

/** Dials another agent. Unless it is aborted, it fails with `AGENT_ENDED` or `NODE_UNREACHABLE`. */
export async function callPeer(
  { self, id, route, relayEndpoint }: Pair,
  signal: AbortSignal,
  welcomed: () => void,
): Promise<Duplex> {
  if (route === undefined) throw new VisorError('AGENT_ENDED', 'it lost its node.');
  try {
    return await dial(route, {
      from: self,
      to: id,
      key: relayEndpoint.key,
      relayEndpoint: async () => relayEndpoint,
      signal,
      welcomed,
    });
  } catch (cause) {
    if ((cause as VisorError).code === 'NODE_UNREACHABLE') throw cause;
    throw new VisorError('AGENT_ENDED', `The agent on node ${route.node} has ended.`, { cause });
  }
}
