import type { Duplex } from 'node:stream';
import { connect, createSecureContext, type SecureContext, TLSSocket, type TLSSocketOptions } from 'node:tls';
import { VisorError } from '@taskvisor/base';

const IDENTITY = 'taskvisor';

// It holds no key, so all the links of a thread share it.
let context: SecureContext | undefined;

/**
 * Opens TLS 1.3 over `pipe` with a peer that holds the same key. It has no timeout, since the peer may be busy: to give
 * up, destroy the pipe. On failure the pipe is destroyed.
 */
export function connectTls(pipe: Duplex, key: Uint8Array): Promise<TLSSocket> {
  return handshake(pipe, 'secureConnect', () =>
    connect({
      socket: pipe,
      secureContext: secureContext(),
      pskCallback: () => ({ identity: IDENTITY, psk: key }),
      // Reached only if the peer offered a certificate instead of the key.
      checkServerIdentity: () => new Error('the peer did not use the key'),
    }),
  );
}

/** The other end of `connectTls`. */
export function acceptTls(pipe: Duplex, key: Uint8Array): Promise<TLSSocket> {
  const options = { isServer: true, secureContext: secureContext(), pskCallback: () => key };
  return handshake(pipe, 'secure', () => new TLSSocket(pipe, options as TLSSocketOptions));
}

function secureContext(): SecureContext {
  // An empty list of authorities trusts no certificate, and spares the loading of Node's own.
  context ??= createSecureContext({ minVersion: 'TLSv1.3', ciphers: 'TLS_AES_128_GCM_SHA256', ca: [] });
  return context;
}

function handshake(pipe: Duplex, doneEvent: string, start: () => TLSSocket): Promise<TLSSocket> {
  return new Promise((resolve, reject) => {
    if (pipe.destroyed) return reject(failure());
    const socket = start();
    const fail = (cause?: Error) => {
      socket.destroy();
      pipe.destroy();
      reject(failure(cause));
    };
    const closed = () => fail();
    // The listener for errors stays, so that none goes unheard before the caller has added its own.
    socket.on('error', fail).once('close', closed).once('end', closed);
    socket.once(doneEvent, () => {
      socket.off('close', closed).off('end', closed);
      resolve(socket);
    });
  });
}

function failure(cause?: Error): VisorError {
  const message = 'The encrypted connection could not be opened: the peer closed it, or holds another key.';
  return new VisorError('HANDSHAKE_FAILED', message, { cause });
}
