import { isIP, type Socket } from 'node:net';
import { checkServerIdentity, connect, type SecureContext, type TLSSocket } from 'node:tls';

export interface Handshake {
  socket: TLSSocket;
  /** The code of what is wrong with the certificate. */
  fault: string | null;
  certExpires: string | null;
}

/**
 * A full handshake: no session is offered. The caller judges the certificate, so a bad one's date is known too.
 * It asks for `site`, and takes a certificate for that or for `host`. They differ for an address with a `Host` header.
 */
export function shakeHands(plain: Socket, site: string, host: string, trust: SecureContext): Promise<Handshake> {
  return new Promise((resolve, reject) => {
    const name = site.replace(/\.$/, '');
    let validTo: string | undefined;
    const socket = connect({
      socket: plain,
      host: name,
      ...(isIP(name) === 0 && { servername: name }),
      secureContext: trust,
      ALPNProtocols: ['http/1.1'],
      rejectUnauthorized: false,
      checkServerIdentity(expected, certificate) {
        // Asking for the certificate would parse it a second time.
        validTo = certificate.valid_to;
        const fault = checkServerIdentity(expected, certificate);
        return fault && host !== site ? checkServerIdentity(host, certificate) : fault;
      },
    });
    socket.on('error', reject);
    socket.on('secureConnect', () => {
      const fault = socket.authorized ? null : String(socket.authorizationError);
      const expiry = new Date(validTo ?? socket.getPeerCertificate().valid_to);
      resolve({ socket, fault, certExpires: Number.isNaN(expiry.getTime()) ? null : expiry.toISOString() });
    });
  });
}
