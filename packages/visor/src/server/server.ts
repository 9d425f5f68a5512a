import { statfsSync } from 'node:fs';
import { formatAddress, openControlPlane } from '@taskvisor/cluster';
import { checkPortFree, localHost } from '../daemon/addresses.js';
import { charterOf, type Identity, loadIdentity, type Tokens, tokensOf } from './identity.js';
import { writeNatsConfig } from './nats-config.js';
import { type NatsOptions, type SupervisedNats, superviseNats } from './nats-process.js';

const MOST_CODE_STORE_BYTES = 4 * 2 ** 30;
const LEAST_CODE_STORE_BYTES = 256 * 2 ** 20;

/** A cluster's own NATS, ready for visors. */
export interface Server extends SupervisedNats {
  identity: Identity;
  /** For use on this machine. */
  localTokens: Tokens;
}

/** Starts the NATS of the cluster that lives in a folder. An empty folder gets a new cluster. Port 0 is any. */
export async function startServer(options: NatsOptions & { bind: string; port: number }): Promise<Server> {
  const { folder, bind } = options;
  await checkPortFree(bind, options.port, '--nats-port');
  const identity = await loadIdentity(folder);
  writeNatsConfig(folder, identity, bind, options.port);
  const nats = await superviseNats(options);
  try {
    // A restart must come back on the port that the tokens name.
    if (options.port === 0) writeNatsConfig(folder, identity, bind, nats.port);
    const localTokens = tokensOf(identity, [formatAddress(localHost(bind), nats.port)]);
    const plane = await openControlPlane(localTokens.token, {
      setUp: { codeStoreBytes: codeStoreBytes(folder) },
      charter: charterOf(identity),
    });
    await plane.close();
    return { ...nats, identity, localTokens };
  } catch (error) {
    await nats.close();
    throw error;
  }
}

/** On a small disk the store is smaller, since a full disk stops all of JetStream. */
function codeStoreBytes(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return Math.max(LEAST_CODE_STORE_BYTES, Math.min(MOST_CODE_STORE_BYTES, Math.floor((bavail * bsize) / 2)));
}
