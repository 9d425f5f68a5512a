import { type ExternalNats, openControlPlane } from '@taskvisor/control';
import { charterOf, type Identity, tokensOf } from './identity.js';

// NATS reserves the whole bound of a stream, and does not tell how much its servers have left.
const STORE_SIZES = { codeStoreBytes: 2 ** 26, growTo: [2 ** 28, 2 ** 30] };

/** Makes the streams of a cluster on a NATS that Taskvisor does not run, with the largest code store that fits. */
export async function setUpExternal(identity: Identity, { servers, login }: ExternalNats): Promise<void> {
  const { token } = tokensOf(identity, servers, login);
  const plane = await openControlPlane(token, { setUp: STORE_SIZES, charter: charterOf(identity) });
  await plane.close();
}
