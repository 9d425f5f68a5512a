import { randomBytes } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import type { Token } from '@taskvisor/control';
import { openMeshPort, Relay, type RelayLane } from '@taskvisor/control';
import type { RelayEndpoint } from '../links/reach.js';

/** Does for a master what a visor does for its agents: a port on loopback that leads into the relay. Opens on first use. */
export function masterRelayEndpoint(token: Token, lane: RelayLane): () => Promise<RelayEndpoint> {
  const open = async (): Promise<RelayEndpoint> => {
    const relay = new Relay(token, lane);
    const key = randomBytes(32);
    const { port } = await openMeshPort({ bind: '127.0.0.1', port: 0, log() {} }, (preamble, socket) => {
      if (!preamble.proves(key)) throw new VisorError('WRONG_KEY', 'That is not the key of this port.');
      return relay.connect(preamble.instance, socket);
    });
    return { host: '127.0.0.1', port, key };
  };
  let opening: Promise<RelayEndpoint> | undefined;
  return () => {
    opening ??= open();
    return opening;
  };
}
