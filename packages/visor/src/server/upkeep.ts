import type { VisorError } from '@taskvisor/base';
import { type Identity, readIdentity } from './identity.js';

const LOOK_MS = 250;
const LOOKS_PER_ROUND = 60;

export interface UpkeepOptions {
  folder: string;
  identity: Identity;
  /** Told of each generation that `visor token rotate` stores. */
  onRotation(identity: Identity): void;
  /** Puts right what NATS holds. It runs after a rotation, and four times a minute. */
  round(identity: Identity): Promise<void>;
  log(line: string): void;
}

/** Looks after a running cluster from its first server, until the returned function is called. */
export function startUpkeep({ folder, identity, onRotation, round, log }: UpkeepOptions): () => void {
  let current = identity;
  let looks = 0;
  let isInRound = false;
  let lastProblem = '';
  const timer = setInterval(() => void look().catch(report), LOOK_MS);
  return () => clearInterval(timer);

  async function look(): Promise<void> {
    const stored = readIdentity(folder) ?? current;
    if (stored.generation > current.generation) {
      onRotation(stored);
      current = stored;
      log('A token has been rotated.');
      // NATS gets one more look's time to read its users.
      looks = LOOKS_PER_ROUND - 2;
    }
    if (++looks < LOOKS_PER_ROUND || isInRound) return;
    [looks, isInRound] = [0, true];
    await round(current).finally(() => {
      isInRound = false;
    });
  }

  function report({ code, message }: VisorError): void {
    // The visor already tells of an outage.
    if (code !== 'CLUSTER_UNREACHABLE' && message !== lastProblem) log(message);
    lastProblem = message;
  }
}
