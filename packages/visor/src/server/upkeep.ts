import type { VisorError } from '@taskvisor/base';
import { type Identity, readIdentity } from './identity.js';

const POLL_MS = 250;
const POLLS_PER_ROUND = 60;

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
  let polls = 0;
  let isInRound = false;
  let lastProblem = '';
  const timer = setInterval(() => void poll().catch(report), POLL_MS);
  return () => clearInterval(timer);

  async function poll(): Promise<void> {
    const stored = readIdentity(folder) ?? current;
    if (stored.generation > current.generation) {
      onRotation(stored);
      current = stored;
      log('A token has been rotated.');
      // The next round runs two polls from now, which gives NATS time to reload its users.
      polls = POLLS_PER_ROUND - 2;
    }
    if (++polls < POLLS_PER_ROUND || isInRound) return;
    [polls, isInRound] = [0, true];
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
