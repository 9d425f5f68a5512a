import { join } from 'node:path';
import {
  formatAddress,
  isNodeName,
  isPort,
  parseAddress,
  readSavedCluster,
  readStateFile,
  saveCluster,
  visorHome,
  writeStateFile,
} from '@taskvisor/cluster';
import { startReaper } from '../processes/reaper.js';
import { type Tokens, tokensOf } from '../server/identity.js';
import { findNatsServer } from '../server/nats-binary.js';
import { startServer } from '../server/server.js';
import { isWildcard, outwardHost } from './addresses.js';
import { lockFolder } from './folder-lock.js';
import {
  checkNodeOptions,
  DEFAULT_BIND,
  DEFAULT_NATS_PORT,
  defaultNodeName,
  loadNodeState,
  type NodeOptions,
  saveNodeState,
} from './node-options.js';
import { withTeardown } from './teardown.js';
import { type DaemonContext, startVisor, type Visor } from './visor.js';

interface ServerState {
  natsPort: number;
  /** Of the node beside NATS. */
  name: string;
}

/** Starts the first server of a cluster: NATS and a visor. The cluster is made on the first run, and kept. */
export async function initCluster(
  { natsPort, ...given }: NodeOptions & { natsPort?: number },
  context: DaemonContext,
): Promise<Visor & Tokens> {
  checkNodeOptions(given);
  const program = findNatsServer();
  const folder = join(visorHome(), 'server');
  return withTeardown(async (teardown) => {
    const refusal =
      `"visor init" already runs from ${folder}. Add a node with "visor join", ` +
      'or set another VISOR_HOME for a second cluster.';
    teardown.add(await lockFolder(folder, refusal));
    const stateFile = join(folder, 'server.json');
    const saved = readStateFile<ServerState>(stateFile, (state) => isPort(state.natsPort) && isNodeName(state.name));
    const name = given.name ?? saved?.name ?? defaultNodeName();
    // A renamed node keeps its options, since the tokens depend on its address.
    const { options } = loadNodeState(saved?.name ?? name, given);
    const { bind = DEFAULT_BIND } = options;

    const reaper = startReaper();
    teardown.add(reaper.close);
    // "Any port" is the one that the tokens already name.
    const port = natsPort || saved?.natsPort || (natsPort ?? DEFAULT_NATS_PORT);
    const server = await startServer({ program, folder, bind, port, reaper, log: context.log });
    teardown.add(server.close);

    const host = parseAddress(options.advertise ?? '')?.host ?? (isWildcard(bind) ? outwardHost(bind) : bind);
    const visor = await startVisor(server.localTokens.nodeToken, name, { advertise: host, ...options }, context);
    teardown.add(visor.close);

    saveNodeState(name, { options });
    writeStateFile(stateFile, { natsPort: server.port, name });
    const { clusterId } = server.identity;
    if ((readSavedCluster('default')?.clusterId ?? clusterId) === clusterId) {
      saveCluster('default', server.localTokens.token);
    }
    return { ...visor, ...tokensOf(server.identity, [formatAddress(host, server.port)]), close: teardown.close };
  });
}
