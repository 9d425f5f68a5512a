import { type KeyObject, randomBytes } from 'node:crypto';
import { VISOR_PROTOCOL } from '@taskvisor/wire';
import { type Addressed, malformed, readCommand, type Signed, signAs, verifyAs } from '../launch/signed-command.js';
import { isJobId } from './job-record.js';

/** What only an operator may ask of a visor. */
export type Order = { kind: 'kill'; job: string } | { kind: 'drain'; on: boolean } | DetachOrder;

/** Runs a job's master on the node. */
export interface DetachOrder {
  kind: 'detach';
  job: string;
  program: string;
  digest: string;
  /** With the visor's exchange key, it gives the key that opens `sealed`. */
  exchangeKey: string;
  /** The master's credentials and settings, encrypted. The visor decrypts them and passes them on unread. */
  sealed: string;
}

export function signOrder(operatorKey: KeyObject, order: Order, target: Omit<Addressed, 'nonce'>): Uint8Array {
  const signed = signAs('order', { ...order, ...target, nonce: randomBytes(16).toString('base64url') }, operatorKey);
  return Buffer.from(JSON.stringify({ protocol: VISOR_PROTOCOL, type: 'order', order: signed }));
}

/** Checks the operator's signature. Whom the order is for, and whether it is new, is for the receiver to check. */
export function verifyOrder(payload: Uint8Array, operatorPublicKey: KeyObject): Order & Addressed {
  return readCommand(payload, 'order', (command: { order: Signed }) => {
    const order: Order & Addressed = verifyAs('order', command.order, operatorPublicKey);
    const isKnown = order.kind === 'drain' || (['kill', 'detach'].includes(order.kind) && isJobId(order.job));
    if (!isKnown) throw malformed();
    return order;
  });
}
