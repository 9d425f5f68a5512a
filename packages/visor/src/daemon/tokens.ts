import { accessSync, constants, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from '@taskvisor/base';
import {
  type OperatorToken,
  openControlPlane,
  readSavedCluster,
  saveCluster,
  savedClusterNames,
  visorHome,
} from '@taskvisor/control';
import { charterOf, type Identity, readIdentity, rotateIdentity, type Tokens, tokensOf } from '../server/identity.js';
import { readServerState, type ServerState } from '../server/server-state.js';
import { isLocked } from './folder-lock.js';

const CONFIRM_TIMEOUT_MS = 20_000;
const RETRY_MS = 100;

export interface Rotation extends Tokens {
  /** False if NATS is down with `visor init`, whose next start shuts the old token out. */
  isInForce: boolean;
}

/** The tokens of the cluster whose first server keeps its state in this `VISOR_HOME`. */
export function readTokens(home: string): Tokens {
  const { identity, state } = readCluster(home);
  return tokensOf(identity, state.servers, state.login);
}

/** Replaces one of the tokens, and resolves once the cluster has taken the new one. */
export async function rotateToken(home: string, kind: 'node' | 'operator'): Promise<Rotation> {
  const folder = join(home, 'server');
  const { identity: old, state } = readCluster(home);
  const identity = asOwnerOf(home, () => rotateIdentity(folder, old, kind));
  const isInForce = state.login !== undefined || (await isLocked(folder));
  if (isInForce) await confirm(identity, state);
  const tokens = tokensOf(identity, state.servers, state.login);
  if (kind === 'operator') asOwnerOf(visorHome(), () => renewLogins(tokens.token));
  return { ...tokens, isInForce };
}

/** Whoever rotates the token stays logged in, under each name that they gave the cluster. */
function renewLogins(token: OperatorToken): void {
  for (const name of savedClusterNames()) {
    try {
      const saved = readSavedCluster(name);
      if (saved?.clusterId === token.clusterId) saveCluster(name, { ...token, servers: saved.servers });
    } catch {
      // The rotation has happened, and a damaged file must not keep the new token from being printed.
    }
  }
}

/** `visor init` sees the new identity by itself, and has its NATS swap the old user for the new in one step. */
async function confirm(identity: Identity, state: ServerState): Promise<void> {
  const { token, nodeToken } = tokensOf(identity, state.localServers, state.login);
  for (const endMs = performance.now() + CONFIRM_TIMEOUT_MS; ; await sleep(RETRY_MS)) {
    try {
      await (await openControlPlane(token, { charter: charterOf(identity) })).close();
      await (await openControlPlane(nodeToken)).close();
      return;
    } catch (cause) {
      if (performance.now() < endMs) continue;
      throw new VisorError(
        'ROTATION_PENDING',
        'The new token is stored, but the cluster has not taken it, so the old one may still work. It is shut out ' +
          `when "visor init" next starts or reaches NATS. ${(cause as Error).message}`,
        { cause },
      );
    }
  }
}

function readCluster(home: string): { identity: Identity; state: ServerState } {
  const folder = join(home, 'server');
  if (isClosed(folder)) throw new VisorError('BAD_STATE', `${home} belongs to another user. Run this with sudo.`);
  const [identity, state] = asOwnerOf(home, () => [readIdentity(folder), readServerState(folder)] as const);
  if (identity && state) return { identity, state };
  throw new VisorError(
    'NO_CLUSTER',
    `${home} holds no cluster. Run this on the server where "visor init" ran: as the same user, or with sudo if it ` +
      'is a service.',
  );
}

function isClosed(folder: string): boolean {
  try {
    accessSync(folder, constants.X_OK);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EACCES';
  }
}

/**
 * Root acts as the folder's owner, so that the files stay the owner's, and a symbolic link there cannot make root write
 * elsewhere.
 */
function asOwnerOf<T>(folder: string, action: () => T): T {
  const owner = process.geteuid?.() === 0 ? statSync(folder, { throwIfNoEntry: false }) : undefined;
  if (owner === undefined) return action();
  const group = process.getegid?.() ?? 0;
  process.setegid?.(owner.gid);
  process.seteuid?.(owner.uid);
  try {
    return action();
  } finally {
    process.seteuid?.(0);
    process.setegid?.(group);
  }
}
