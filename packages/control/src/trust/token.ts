import { createHash, createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import { parseAddress } from './address.js';
import type { NatsLogin } from './external-nats.js';

export type Token = OperatorToken | NodeToken;

/** Lets its holder run code on the cluster. */
export interface OperatorToken extends Access {
  kind: 'operator';
  /** Ed25519, private. */
  operatorKey: KeyObject;
}

/** Lets a server join the cluster. */
export interface NodeToken extends Access {
  kind: 'node';
}

/** How to reach a cluster's NATS. The strings are hexadecimal, with the lengths of `TOKEN_FIELD_BYTES`. */
interface Access {
  clusterId: string;
  /** SHA-256 of the CA's certificate. */
  fingerprint: string;
  password: string;
  /** Each is `HOST:PORT`. */
  servers: string[];
  /** Ed25519, public. It signs the charter, which says whose commands to obey. */
  rootKey: KeyObject;
  /** Only for a NATS that Taskvisor does not run. It is used in place of `fingerprint` and `password`. */
  login?: NatsLogin;
}

export const TOKEN_FIELD_BYTES = { clusterId: 6, fingerprint: 32, password: 16, key: 32, checksum: 4 };

const TOKEN_VERSION = 1;
// These DER headers turn the 32 bytes of an Ed25519 key into what node:crypto reads.
const PKCS8_HEADER = '302e020100300506032b657004220420';
const SPKI_HEADER = '302a300506032b6570032100';

/** A token as one word that needs no quoting in a shell. */
export function formatToken(token: Token): string {
  const prefix = `visor_${token.kind}_${TOKEN_VERSION}_`;
  const keys = [token.rootKey.export({ format: 'der', type: 'spki' })];
  if (token.kind === 'operator') keys.push(token.operatorKey.export({ format: 'der', type: 'pkcs8' }));
  const body = Buffer.concat([
    Buffer.from(token.clusterId + token.fingerprint + token.password, 'hex'),
    ...keys.map((key) => key.subarray(-TOKEN_FIELD_BYTES.key)),
    Buffer.from(token.servers.join(',') + (token.login ? `\n${JSON.stringify(token.login)}` : '')),
  ]);
  return prefix + Buffer.concat([body, checksum(prefix, body)]).toString('base64url');
}

/** Reads a token. No error repeats any of it. */
export function parseToken(text: string): Token {
  const [, prefix, kind, version, encoded = ''] = /^(visor_(operator|node)_(\d{1,4})_)(.*)$/s.exec(text.trim()) ?? [];
  if (prefix === undefined) {
    throw new VisorError(
      'BAD_TOKEN',
      'That is not a token. Tokens start with "visor_operator_" or "visor_node_", and "visor init" prints them.',
    );
  }
  if (Number(version) !== TOKEN_VERSION) {
    throw new VisorError(
      'TOKEN_VERSION',
      `The token has version ${version}, and this Taskvisor reads version ${TOKEN_VERSION}. Upgrade Taskvisor.`,
    );
  }
  const bytes = Buffer.from(encoded, 'base64url');
  const body = bytes.subarray(0, -TOKEN_FIELD_BYTES.checksum);
  let offset = 0;
  const take = (length: number): string => {
    offset += length;
    return body.toString('hex', offset - length, offset);
  };
  const clusterId = take(TOKEN_FIELD_BYTES.clusterId);
  const fingerprint = take(TOKEN_FIELD_BYTES.fingerprint);
  const password = take(TOKEN_FIELD_BYTES.password);
  const root = take(TOKEN_FIELD_BYTES.key);
  const key = kind === 'operator' ? take(TOKEN_FIELD_BYTES.key) : undefined;
  const [addresses = '', loginText] = body.toString('utf8', offset).split('\n');
  const servers = addresses.split(',');
  const intact = checksum(prefix, body).equals(bytes.subarray(body.length));
  if (!intact || servers.some((server) => parseAddress(server)?.port === undefined)) throw damaged();
  const login = loginText === undefined ? undefined : parseLogin(loginText);
  const rootKey = createPublicKey({ key: Buffer.from(SPKI_HEADER + root, 'hex'), format: 'der', type: 'spki' });
  const access = { clusterId, fingerprint, password, servers, rootKey, ...(login && { login }) };
  return key === undefined
    ? { kind: 'node', ...access }
    : { kind: 'operator', operatorKey: privateKeyOf(key), ...access };
}

/** The Ed25519 key of 32 bytes in hexadecimal. */
export function privateKeyOf(hex: string): KeyObject {
  return createPrivateKey({ key: Buffer.from(PKCS8_HEADER + hex, 'hex'), format: 'der', type: 'pkcs8' });
}

function parseLogin(text: string): NatsLogin {
  try {
    const login = JSON.parse(text);
    const isField = ([name, value]: [string, unknown]) => typeof value === (name === 'tls' ? 'boolean' : 'string');
    if (Object.getPrototypeOf(login) === Object.prototype && Object.entries(login).every(isField)) return login;
  } catch {
    // The parser's own error quotes the text, which holds a password.
  }
  throw damaged();
}

function damaged(): VisorError {
  return new VisorError('BAD_TOKEN', 'The token is cut short or mistyped. Copy all of it again, as one word.');
}

function checksum(prefix: string, body: Uint8Array): Buffer {
  return createHash('sha256').update(prefix).update(body).digest().subarray(0, TOKEN_FIELD_BYTES.checksum);
}
