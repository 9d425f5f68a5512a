import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import {
  type ExternalNats,
  formatAddress,
  openControlPlane,
  parseAddress,
  parseNatsUrls,
  readNatsCreds,
  readSavedCluster,
  renewCodeInUse,
  saveCluster,
  visorHome,
} from '@taskvisor/control';
import { startReaper } from '../processes/reaper.js';
import { setUpExternal } from '../server/external.js';
import { charterOf, type Identity, loadIdentity, type Tokens, tokensOf } from '../server/identity.js';
import { findNatsServer } from '../server/nats-binary.js';
import type { SyncMode } from '../server/nats-config.js';
import { startServer } from '../server/server.js';
import { readServerState, type ServerState, saveServerState } from '../server/server-state.js';
import { startUpkeep } from '../server/upkeep.js';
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
import { untilReachable } from './outage.js';
import type { ServeQueues } from './serve-queues.js';
import { withTeardown } from './teardown.js';
import { type DaemonContext, startVisor, type Visor } from './visor.js';

/** Which NATS a cluster uses. With none of these, it is the one that it used last time. */
export interface NatsChoice {
  /** Of the cluster's own. */
  natsPort?: number;
  /** The URLs of one that exists, as a list or with commas between them. */
  nats?: string | string[];
  /** The file with the credentials for that. */
  creds?: string;
  /** When the cluster's own syncs its writes to disk. */
  sync?: SyncMode;
}

/** Starts the first server of a cluster: a visor and, unless it is given one, NATS. The cluster is made once. */
export async function initCluster(
  { natsPort, nats, creds, sync: givenSync, ...given }: NodeOptions & NatsChoice,
  { serveQueues, ...context }: DaemonContext & { serveQueues: ServeQueues },
): Promise<Visor & Tokens> {
  checkNodeOptions(given);
  const { log } = context;
  const folder = join(visorHome(), 'server');
  const saved = readServerState(folder);
  const external = chooseExternal({ natsPort, nats, creds }, saved);
  if (external && givenSync) {
    throw new VisorError('BAD_FLAG', '--sync is for a NATS that "visor init" runs. Set sync_interval in your own.');
  }
  const sync = givenSync ?? saved?.sync;
  const program = external ? '' : findNatsServer();
  return withTeardown(async (teardown) => {
    const refusal =
      `"visor init" already runs from ${folder}. Add a node with "visor join", ` +
      'or set another VISOR_HOME for a second cluster.';
    teardown.add(await lockFolder(folder, refusal));
    const name = given.name ?? saved?.name ?? defaultNodeName();
    // A renamed node keeps its options, since the tokens depend on its address.
    const { options } = loadNodeState(saved?.name ?? name, given);
    const { bind = DEFAULT_BIND } = options;
    const host = parseAddress(options.advertise ?? '')?.host ?? (isWildcard(bind) ? outwardHost(bind) : bind);

    let state: ServerState;
    let admitted: Identity | undefined;
    let admit = (_identity: Identity): void => {};
    if (external) {
      state = { name, ...external, localServers: external.servers };
    } else {
      const reaper = startReaper();
      teardown.add(reaper.close);
      // "Any port" is the one that the tokens already name.
      const port = natsPort || saved?.natsPort || (natsPort ?? DEFAULT_NATS_PORT);
      const server = await startServer({ program, folder, bind, port, sync, reaper, log });
      teardown.add(server.close);
      admitted = server.identity;
      const servers = [formatAddress(host, server.port)];
      state = { name, natsPort: server.port, sync, servers, localServers: server.localTokens.token.servers };
      admit = server.admit;
    }
    const localTokens = (identity: Identity): Tokens => tokensOf(identity, state.localServers, state.login);
    const saveAsDefault = (identity: Identity): void => {
      const { clusterId } = identity;
      if ((readSavedCluster('default')?.clusterId ?? clusterId) !== clusterId) return;
      saveCluster('default', localTokens(identity).token);
    };

    const start = async () => {
      const identity = admitted ?? (await loadIdentity(folder));
      if (external) await setUpExternal(identity, external);
      const token = { ...localTokens(identity).nodeToken, password: identity.ownPassword };
      const visor = await startVisor(token, name, external ? options : { advertise: host, ...options }, context);
      return { identity, token, visor };
    };
    const hasWorked = external !== undefined && `${external.servers}` === `${saved?.servers}`;
    const { identity, token, visor } = await (hasWorked ? untilReachable(start, log) : start());
    teardown.add(visor.close);
    teardown.add(await untilReachable(() => serveQueues(token), log));

    saveNodeState(name, { options });
    saveServerState(folder, state);
    saveAsDefault(identity);
    const stopUpkeep = startUpkeep({
      folder,
      identity,
      log,
      onRotation(next) {
        admit(next);
        saveAsDefault(next);
      },
      async round(current) {
        try {
          const plane = await openControlPlane(localTokens(current).token, { charter: charterOf(current) });
          await Promise.all([renewCodeInUse(plane), plane.sweepRoster(Date.now())]).finally(plane.close);
        } catch (error) {
          if (!external || (error as VisorError).code !== 'STORE_REFUSED') throw error;
          // That NATS has come back without its data.
          await setUpExternal(current, external);
        }
      },
    });
    teardown.add(stopUpkeep);
    // The other nodes need NATS, whatever becomes of this one.
    const failed = external
      ? visor.failed
      : visor.failed.then(async ({ message }) => {
          log(`${message} NATS goes on without this node.`);
          await visor.close();
          return new Promise<never>(() => {});
        });
    return { ...visor, failed, ...tokensOf(identity, state.servers, state.login), close: teardown.close };
  });
}

function chooseExternal({ natsPort, nats, creds }: NatsChoice, saved?: ServerState): ExternalNats | undefined {
  if (nats !== undefined && natsPort !== undefined) {
    throw new VisorError('BAD_FLAG', '--nats-port is for a NATS that "visor init" runs. Put the port in --nats.');
  }
  const kept = saved?.login && natsPort === undefined ? { servers: saved.servers, login: saved.login } : undefined;
  const chosen = nats === undefined ? kept : parseNatsUrls(`${nats}`);
  if (chosen === undefined) {
    if (creds !== undefined) throw new VisorError('BAD_FLAG', '--creds is for the NATS that --nats names.');
    return undefined;
  }
  const { servers, login } = chosen;
  if (creds !== undefined) return { servers, login: { tls: login.tls, ...readNatsCreds(creds) } };
  // Credentials that were kept go only to the servers that they were given for.
  const keepsLogin = kept && `${kept.servers}` === `${servers}` && !login.user && !login.token;
  return keepsLogin ? { servers, login: { ...kept.login, ...login } } : chosen;
}
