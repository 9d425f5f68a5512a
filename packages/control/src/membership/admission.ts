import { sign, verify } from 'node:crypto';
import { nodeKeyOf, readPublicKey } from '../trust/charter.js';
import type { Token } from '../trust/token.js';
import { type ClusterMember, decodeMember, encodeMember } from './member.js';

const SIGNATURE_BYTES = 64;

/** Writes and reads the records of members. */
export interface Admission {
  encode(member: ClusterMember): Uint8Array;
  /** Gives `undefined` for a malformed record, and for that of a visor whose token no longer counts. */
  decode(bytes: Uint8Array): ClusterMember | undefined;
}

/** A cluster's own NATS admits only current tokens. Any other knows nothing of them, so there visors sign. */
export function admissionFor(token: Token, nodeKeys: () => string[]): Admission {
  if (token.login === undefined) return { encode: encodeMember, decode: decodeMember };
  const key = nodeKeyOf(token.password);
  return {
    encode(member) {
      const record = encodeMember(member);
      return Buffer.concat([sign(null, record, key), record]);
    },
    decode(bytes) {
      const [signature, record] = [bytes.subarray(0, SIGNATURE_BYTES), bytes.subarray(SIGNATURE_BYTES)];
      const isSigned = nodeKeys().some((text) => verify(null, record, readPublicKey(text), signature));
      return isSigned ? decodeMember(record) : undefined;
    },
  };
}
