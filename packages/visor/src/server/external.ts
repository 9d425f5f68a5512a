import { type ExternalNats, openControlPlane, type VisorError } from '@taskvisor/cluster';
import { charterOf, type Identity, tokensOf } from './identity.js';

// NATS reserves the whole bound of a stream, and does not tell how much its servers have left.
const CODE_STORE_SIZES = [2 ** 30, 2 ** 28, 2 ** 26];

/** Makes the streams of a cluster on a NATS that Taskvisor does not run, with the largest code store that fits. */
export async function setUpExternal(identity: Identity, { servers, login }: ExternalNats): Promise<void> {
  const { token } = tokensOf(identity, servers, login);
  for (const codeStoreBytes of CODE_STORE_SIZES) {
    try {
      const plane = await openControlPlane(token, { setUp: { codeStoreBytes }, charter: charterOf(identity) });
      return await plane.close();
    } catch (error) {
      if ((error as VisorError).code !== 'STORE_REFUSED' || codeStoreBytes === CODE_STORE_SIZES.at(-1)) throw error;
    }
  }
}
