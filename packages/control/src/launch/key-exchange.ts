import { createPublicKey, diffieHellman, generateKeyPairSync, hkdfSync, type KeyObject } from 'node:crypto';
import { VisorError } from '@taskvisor/base';

/** One side of the X25519 exchange that gives a master and a visor their control key, with no secret sent. */
export class KeyExchange {
  readonly publicKey: string;
  private readonly privateKey: KeyObject;

  constructor() {
    const { publicKey, privateKey } = generateKeyPairSync('x25519');
    this.publicKey = publicKey.export({ type: 'spki', format: 'der' }).toString('base64url');
    this.privateKey = privateKey;
  }

  controlKey(peerKey: string, job: string): Uint8Array {
    try {
      const publicKey = createPublicKey({ key: Buffer.from(peerKey, 'base64url'), type: 'spki', format: 'der' });
      const secret = diffieHellman({ privateKey: this.privateKey, publicKey });
      return new Uint8Array(hkdfSync('sha256', secret, job, 'taskvisor control', 32));
    } catch (cause) {
      throw new VisorError('BAD_EXCHANGE_KEY', "The peer's exchange key is not an X25519 key.", { cause });
    }
  }
}
