import { createHash, createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import { privateKeyOf } from './token.js';

const CHARTER_VERSION = 1;

/** Whose tokens count now. The cluster's root key signs it, and each rotation makes one of the next generation. */
export interface Charter {
  generation: number;
  /** Public, as `publicKeyText` gives it. */
  operatorKey: string;
  /** Public, of the node token and of the first server's own visor. */
  nodeKeys: string[];
}

/** One line: the version, the content and the signature. */
export function signCharter(charter: Charter, rootKey: KeyObject): string {
  const signed = `${CHARTER_VERSION}.${Buffer.from(JSON.stringify(charter)).toString('base64url')}`;
  return `${signed}.${sign(null, Buffer.from(`taskvisor charter ${signed}`), rootKey).toString('base64url')}`;
}

/** Gives `undefined` for all that this root did not sign. */
export function verifyCharter(text: string, rootPublicKey: KeyObject): Charter | undefined {
  const [version, content = '', signature = ''] = text.split('.');
  const signed = Buffer.from(`taskvisor charter ${version}.${content}`);
  if (!verify(null, signed, rootPublicKey, Buffer.from(signature, 'base64url'))) return undefined;
  if (Number(version) !== CHARTER_VERSION) {
    throw new VisorError(
      'STATE_VERSION',
      `The cluster's charter has version ${version}, and this Taskvisor reads version ${CHARTER_VERSION}. ` +
        'Upgrade Taskvisor.',
    );
  }
  return JSON.parse(Buffer.from(content, 'base64url').toString());
}

/** The private key with which a visor shows that it holds a node token. */
export function nodeKeyOf(password: string): KeyObject {
  return privateKeyOf(createHash('sha256').update(`taskvisor node key ${password}`).digest('hex'));
}

export function publicKeyText(privateKey: KeyObject): string {
  return createPublicKey(privateKey).export({ format: 'der', type: 'spki' }).toString('base64url');
}

export function readPublicKey(text: string): KeyObject {
  return createPublicKey({ key: Buffer.from(text, 'base64url'), format: 'der', type: 'spki' });
}
