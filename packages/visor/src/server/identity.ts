import {
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  randomBytes,
  X509Certificate,
} from 'node:crypto';
import { join } from 'node:path';
import {
  type NatsLogin,
  type NodeToken,
  nodeKeyOf,
  type OperatorToken,
  publicKeyText,
  readStateFile,
  signCharter,
  TOKEN_FIELD_BYTES,
  writeStateFile,
} from '@taskvisor/control';
import type { Certificates } from './certificates.js';

/** All that makes a cluster this cluster. */
export interface Identity extends Certificates {
  clusterId: string;
  /** In PEM. It signs charters, and never leaves this server. */
  rootKey: string;
  /** Rises with each rotation. */
  generation: number;
  /** In PEM. */
  operatorKey: string;
  operatorPassword: string;
  nodePassword: string;
  /** Of the first server's own visor. It is in no token that is printed, so it needs no rotation. */
  ownPassword: string;
}

export interface Tokens {
  token: OperatorToken;
  nodeToken: NodeToken;
}

/** The identity kept in a folder, made on first use. */
export async function loadIdentity(folder: string): Promise<Identity> {
  const saved = readIdentity(folder);
  if (saved !== undefined) return saved;
  const clusterId = randomBytes(TOKEN_FIELD_BYTES.clusterId).toString('hex');
  const identity: Identity = {
    clusterId,
    rootKey: newKey(),
    generation: 1,
    operatorKey: newKey(),
    operatorPassword: newPassword(),
    nodePassword: newPassword(),
    ownPassword: newPassword(),
    ...(await (await import('./certificates.js')).createCertificates(clusterId)),
  };
  writeStateFile(identityFile(folder), identity);
  return identity;
}

export function readIdentity(folder: string): Identity | undefined {
  return readStateFile<Identity>(identityFile(folder), isIdentity);
}

/** Stores the next generation of an identity, with new secrets for one kind of token. */
export function rotateIdentity(folder: string, identity: Identity, kind: 'node' | 'operator'): Identity {
  const secrets =
    kind === 'node' ? { nodePassword: newPassword() } : { operatorKey: newKey(), operatorPassword: newPassword() };
  // With the time in it, one rotation takes an identity from an old backup past those that visors have seen since.
  const next = { ...identity, ...secrets, generation: Math.max(identity.generation + 1, Date.now()) };
  writeStateFile(identityFile(folder), next);
  return next;
}

/** The signed statement of whose tokens count. */
export function charterOf(identity: Identity): string {
  const operatorKey = publicKeyText(createPrivateKey(identity.operatorKey));
  const nodeKeys = [identity.nodePassword, identity.ownPassword].map((password) => publicKeyText(nodeKeyOf(password)));
  return signCharter({ generation: identity.generation, operatorKey, nodeKeys }, createPrivateKey(identity.rootKey));
}

/** The tokens of a cluster, for those who reach its NATS at these addresses. */
export function tokensOf(identity: Identity, servers: string[], login?: NatsLogin): Tokens {
  const fingerprint = createHash('sha256').update(new X509Certificate(identity.authority).raw).digest('hex');
  const access = {
    clusterId: identity.clusterId,
    fingerprint,
    servers,
    login,
    rootKey: createPublicKey(identity.rootKey),
  };
  const operatorKey = createPrivateKey(identity.operatorKey);
  return {
    token: { kind: 'operator', operatorKey, password: identity.operatorPassword, ...access },
    nodeToken: { kind: 'node', password: identity.nodePassword, ...access },
  };
}

function identityFile(folder: string): string {
  return join(folder, 'identity.json');
}

function newKey(): string {
  return generateKeyPairSync('ed25519').privateKey.export({ format: 'pem', type: 'pkcs8' }).toString();
}

function newPassword(): string {
  return randomBytes(TOKEN_FIELD_BYTES.password).toString('hex');
}

function isIdentity(saved: Partial<Identity>): boolean {
  const texts = [saved.authority, saved.server, saved.serverKey, saved.rootKey, saved.operatorKey];
  const secrets = [saved.clusterId, saved.operatorPassword, saved.nodePassword, saved.ownPassword];
  return (
    Number.isSafeInteger(saved.generation) &&
    texts.every((text) => String(text).startsWith('-----')) &&
    secrets.every((hex) => /^[\da-f]+$/.test(`${hex}`))
  );
}
