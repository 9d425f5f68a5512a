import { join } from 'node:path';
import { isNodeName, isPort, type NatsLogin, readStateFile, writeStateFile } from '@taskvisor/control';
import { SYNC_MODES, type SyncMode } from './nats-config.js';

/** What `visor init` keeps beside the identity, once it has started. */
export interface ServerState {
  /** Of the first server's node. */
  name: string;
  /** Of the cluster's own NATS. */
  natsPort?: number;
  /** Only if it was chosen. */
  sync?: SyncMode;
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
    ({ name, natsPort, sync, login, servers, localServers }) =>
      isNodeName(name) &&
      (sync === undefined || SYNC_MODES.includes(sync)) &&
      (isPort(natsPort) || login !== undefined) &&
      [servers, localServers].every(Array.isArray),
  );
}

export function saveServerState(folder: string, state: ServerState): void {
  writeStateFile(join(folder, 'server.json'), state);
}
