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
  type NodeToken,
  type OperatorToken,
  readStateFile,
  TOKEN_FIELD_BYTES,
  writeStateFile,
} from '@taskvisor/cluster';
import { type Certificates, createCertificates } from './certificates.js';

/** All that makes a cluster this cluster. */
export interface Identity extends Certificates {
  clusterId: string;
  /** In PEM. */
  operatorKey: string;
  operatorPassword: string;
  nodePassword: string;
}

export interface Tokens {
  token: OperatorToken;
  nodeToken: NodeToken;
}

/** The identity kept in a folder, made on first use. */
export async function loadIdentity(folder: string): Promise<Identity> {
  const file = join(folder, 'identity.json');
  const saved = readStateFile<Identity>(file, isIdentity);
  if (saved !== undefined) return saved;
  const clusterId = randomBytes(TOKEN_FIELD_BYTES.clusterId).toString('hex');
  const identity: Identity = {
    clusterId,
    operatorKey: generateKeyPairSync('ed25519').privateKey.export({ format: 'pem', type: 'pkcs8' }).toString(),
    operatorPassword: randomBytes(TOKEN_FIELD_BYTES.password).toString('hex'),
    nodePassword: randomBytes(TOKEN_FIELD_BYTES.password).toString('hex'),
    ...(await createCertificates(clusterId)),
  };
  writeStateFile(file, identity);
  return identity;
}

/** The tokens of a cluster, for those who reach its NATS at these addresses. */
export function tokensOf(identity: Identity, servers: string[]): Tokens {
  const fingerprint = createHash('sha256').update(new X509Certificate(identity.authority).raw).digest('hex');
  const access = { clusterId: identity.clusterId, fingerprint, servers };
  const operatorKey = createPrivateKey(identity.operatorKey);
  const operatorPublicKey = createPublicKey(operatorKey);
  return {
    token: { kind: 'operator', operatorKey, password: identity.operatorPassword, ...access },
    nodeToken: { kind: 'node', operatorPublicKey, password: identity.nodePassword, ...access },
  };
}

function isIdentity(saved: Partial<Identity>): boolean {
  const texts = [saved.authority, saved.server, saved.serverKey, saved.operatorKey];
  const secrets = [saved.clusterId, saved.operatorPassword, saved.nodePassword];
  return texts.every((text) => String(text).startsWith('-----')) && secrets.every((hex) => /^[\da-f]+$/.test(`${hex}`));
}
