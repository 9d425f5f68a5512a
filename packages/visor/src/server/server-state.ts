import { join } from 'node:path';
import { isNodeName, isPort, type NatsLogin, readStateFile, writeStateFile } from '@taskvisor/cluster';

/** What `visor init` keeps beside the identity, once it has started. */
export interface ServerState {
  /** Of the first server's node. */
  name: string;
  /** Of the cluster's own NATS. */
  natsPort?: number;
  /** For a NATS that Taskvisor does not run. */
  login?: NatsLogin;
  /** As other machines reach NATS. */
  servers: string[];
  /** As this one does. */
  localServers: string[];
}

export function readServerState(folder: string): ServerState | undefined {
  return readStateFile<ServerState>(
    join(folder, 'server.json'),
    ({ name, natsPort, login, servers, localServers }) =>
      isNodeName(name) && (isPort(natsPort) || login !== undefined) && [servers, localServers].every(Array.isArray),
  );
}

export function saveServerState(folder: string, state: ServerState): void {
  writeStateFile(join(folder, 'server.json'), state);
}
