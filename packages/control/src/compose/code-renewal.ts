import { text } from 'node:stream/consumers';
import type { VisorError } from '@taskvisor/base';
import type { ControlPlane } from './control-plane.js';

/**
 * Stores anew the code of detached jobs when it is about to be pushed out, since nodes that join later still need it.
 * Any other master does that for itself, but a detached one may not write to the store.
 */
export async function renewCodeInUse({ members, code }: Pick<ControlPlane, 'members' | 'code'>): Promise<void> {
  const shipments = new Set((await members()).flatMap(({ status }) => status.code ?? []));
  for (const shipment of shipments) {
    try {
      const { parts } = JSON.parse(await text(await code.get(shipment))) as { parts: { digest: string }[] };
      for (const digest of [shipment, ...parts.map((part) => part.digest)]) {
        if (!(await code.has(digest))) await code.put(digest, await code.get(digest));
      }
    } catch (error) {
      // A node can name any digest, and one that is gone or is no shipment must not cost other jobs their code.
      if ((error as VisorError).code === 'CLUSTER_UNREACHABLE') throw error;
    }
  }
}
