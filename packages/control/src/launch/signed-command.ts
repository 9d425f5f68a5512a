import { type KeyObject, sign, verify } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import { protocolMismatch, VISOR_PROTOCOL } from '@taskvisor/wire';

const MAX_COMMAND_BYTES = 512 * 1024;

/** What makes a command good for one run of one visor, once. */
export interface Addressed {
  node: string;
  instance: string;
  /** The visor forgets the nonces of an epoch when it begins the next. */
  epoch: number;
  nonce: string;
}

/** A newer visor may refuse with a code that this version lacks. */
export type CommandReply = { ok: true } | { ok: false; code: VisorError['code']; message: string; epoch: number };

/** The very text that was signed travels, so that nobody has to write it the same way twice. */
export interface Signed {
  text: string;
  signature: string;
}

/** Whether a command claims to be an order rather than a launch. */
export function isOrder(payload: Uint8Array): boolean {
  return /^\{"protocol":\d+,"type":"order"/.test(Buffer.from(payload.subarray(0, 64)).toString());
}

/** Opens a command of one type, for `check` to verify. Whatever is wrong with it is a `VisorError`. */
export function readCommand<C, T>(payload: Uint8Array, type: string, check: (command: C) => T): T {
  try {
    if (payload.length > MAX_COMMAND_BYTES) throw malformed();
    const command = JSON.parse(Buffer.from(payload).toString());
    if (!Number.isSafeInteger(command.protocol)) throw malformed();
    if (command.protocol !== VISOR_PROTOCOL) throw protocolMismatch('This visor', VISOR_PROTOCOL, command.protocol);
    if (command.type !== type) throw malformed();
    return check(command);
  } catch (error) {
    throw error instanceof VisorError ? error : malformed();
  }
}

export function signAs(purpose: string, content: object, key: KeyObject): Signed {
  const text = JSON.stringify(content);
  return { text, signature: sign(null, signedBytes(purpose, text), key).toString('base64url') };
}

export function verifyAs(purpose: string, { text, signature }: Signed, key: KeyObject) {
  if (!verify(null, signedBytes(purpose, text), key, Buffer.from(signature, 'base64url'))) throw badSignature();
  return JSON.parse(text);
}

export function badSignature(): VisorError {
  return new VisorError(
    'BAD_SIGNATURE',
    `The command is not signed by this cluster's operator. Run "visor login" with its operator token.`,
  );
}

export function malformed(): VisorError {
  return new VisorError('BAD_COMMAND', 'The command is not one that this visor can read.');
}

function signedBytes(purpose: string, text: string): Buffer {
  return Buffer.from(`taskvisor ${purpose} ${VISOR_PROTOCOL}\n${text}`);
}
