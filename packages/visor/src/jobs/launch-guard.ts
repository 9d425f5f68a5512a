import type { KeyObject } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import { type Addressed, isOrder, type Launch, type Order, verifyLaunch, verifyOrder } from '@taskvisor/control';

const NONCES_IN_EPOCH = 10_000;

/**
 * Admits commands that are signed, meant for this very visor, and new. When its memory of nonces is full it begins a
 * new epoch, and commands that name an earlier one are void. So it needs no clock.
 */
export class LaunchGuard {
  epoch = 0;
  private readonly nonces = new Set<string>();

  constructor(
    private readonly visor: { operatorKey(): KeyObject; node: string; instance: string },
    private readonly noncesInEpoch = NONCES_IN_EPOCH,
  ) {}

  admit(payload: Uint8Array): Order | (Launch & { kind: 'launch' }) {
    const key = this.visor.operatorKey();
    if (isOrder(payload)) return this.once(verifyOrder(payload, key));
    return { kind: 'launch', ...this.once(verifyLaunch(payload, key)) };
  }

  private once<C extends Addressed>(command: C): C {
    if (command.node !== this.visor.node || command.instance !== this.visor.instance) {
      throw new VisorError('WRONG_TARGET', 'The command is for another node, or for a visor that has since restarted.');
    }
    if (command.epoch !== this.epoch) throw new VisorError('STALE_EPOCH', 'The command names another epoch.');
    if (this.nonces.has(command.nonce)) throw new VisorError('REPLAYED', 'The command has been obeyed already.');
    this.nonces.add(command.nonce);
    if (this.nonces.size >= this.noncesInEpoch) {
      this.nonces.clear();
      this.epoch++;
    }
    return command;
  }
}
