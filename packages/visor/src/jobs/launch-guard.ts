import type { KeyObject } from 'node:crypto';
import { type Launch, verifyLaunch } from '@taskvisor/cluster';
import { VisorError } from '@taskvisor/wire';

const NONCES_IN_EPOCH = 10_000;

/**
 * Admits launches that are signed, meant for this very visor, and new. When its memory of nonces is full it begins a
 * new epoch, and launches that name an earlier one are void. So it needs no clock.
 */
export class LaunchGuard {
  epoch = 0;
  private readonly nonces = new Set<string>();

  constructor(
    private readonly visor: { operatorPublicKey: KeyObject; node: string; instance: string },
    private readonly noncesInEpoch = NONCES_IN_EPOCH,
  ) {}

  admit(payload: Uint8Array): Launch {
    const launch = verifyLaunch(payload, this.visor.operatorPublicKey);
    if (launch.node !== this.visor.node || launch.instance !== this.visor.instance) {
      throw new VisorError('WRONG_TARGET', 'The launch is for another node, or for a visor that has since restarted.');
    }
    if (launch.epoch !== this.epoch) throw new VisorError('STALE_EPOCH', 'The launch names another epoch.');
    if (this.nonces.has(launch.nonce)) throw new VisorError('REPLAYED', 'The launch has been obeyed already.');
    this.nonces.add(launch.nonce);
    if (this.nonces.size >= this.noncesInEpoch) {
      this.nonces.clear();
      this.epoch++;
    }
    return launch;
  }
}
