import { scrypt } from 'node:crypto';
import { ANYTHING, VisorError } from '@taskvisor/base';
import { type Address, formatAddress } from './address.js';

export interface Keys {
  proof: Buffer;
  tls: Buffer;
}

// People pick weak secrets, so each guess costs 32 MiB and about a tenth of a second.
const COST = { N: 2 ** 15, r: 8, p: 1, maxmem: 64 * 1024 * 1024 };

export function deriveKeys(secret: string): Promise<Keys> {
  return new Promise((resolve, reject) => {
    scrypt(secret, 'taskvisor service 1', 64, COST, (error, bytes) => {
      if (error) reject(error);
      else resolve({ proof: bytes.subarray(0, 32), tls: bytes.subarray(32) });
    });
  });
}

/** `checkSecret` does the checking, since the usual message would show the value. */
export const SECRET_RULES = { secret: ANYTHING };

export function checkSecret(method: string, address: Address, secret: unknown): void {
  if (secret !== undefined && (typeof secret !== 'string' || secret === '')) {
    throw new VisorError('BAD_OPTION', `The option "secret" of ${method}() must be a string that is not empty.`);
  }
  if (secret !== undefined || 'path' in address) return;
  throw new VisorError(
    'SECRET_REQUIRED',
    `${formatAddress(address)} needs a secret. Give listen() and dial() the same { secret }, or use unix:PATH.`,
  );
}
