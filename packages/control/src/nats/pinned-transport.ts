// Uses private parts of the NATS client: its transport. So package.json names one exact version.
import { createHash, X509Certificate } from 'node:crypto';
import { connect as connectTcp, isIP, type Socket } from 'node:net';
import { checkServerIdentity, connect as connectTls, type TLSSocket } from 'node:tls';
import { markInternal, VisorError } from '@taskvisor/base';
import { type ConnectionOptions, jwtAuthenticator, type NatsConnection, nkeyAuthenticator } from 'nats';
import { NatsConnectionImpl, setTransportFactory } from 'nats/lib/src/nats-base-client.js';
import { NodeTransport, nodeResolveHost } from 'nats/lib/src/node_transport.js';
import type { NatsLogin } from '../trust/external-nats.js';

const FLUSH_TIMEOUT_MS = 300;

type PinnedOptions = ConnectionOptions & { fingerprint?: string; isExternal?: boolean };

/**
 * Connects to a NATS server whose certificate was signed by the CA with this fingerprint, and sends nothing to any
 * other. The client's own transport needs the whole CA, which would cost a second connection to fetch, and it leaves
 * a socket open for each attempt on a frozen server.
 */
export function connectPinned(options: ConnectionOptions, fingerprint: string): Promise<NatsConnection> {
  // Should the stock transport ever get these options, it trusts no CA at all.
  return connect({ ...options, fingerprint, tls: { ca: 'none' } });
}

/** Connects to a NATS that Taskvisor does not run. If it has TLS, this machine must trust its certificate. */
export function connectExternal(options: ConnectionOptions, login: NatsLogin): Promise<NatsConnection> {
  const { tls, user, pass, token, jwt, seed } = login;
  const key = seed === undefined ? undefined : Buffer.from(seed);
  const proof = key
    ? { authenticator: jwt ? jwtAuthenticator(jwt, key) : nkeyAuthenticator(key) }
    : { user, pass, token };
  return connect({ ...options, ...proof, ...(tls && { tls: {} }), isExternal: true });
}

function connect(options: PinnedOptions): Promise<NatsConnection> {
  const pinned: PinnedOptions = {
    ...options,
    reconnectDelayHandler() {
      // The factory is global, and a program that uses NATS for itself resets it.
      installTransport();
      return 200 + Math.random() * 200;
    },
  };
  installTransport();
  return NatsConnectionImpl.connect(pinned);
}

function installTransport(): void {
  setTransportFactory({ factory: () => new PinnedTransport(), dnsResolveFn: nodeResolveHost });
}

class PinnedTransport extends NodeTransport {
  private host = '';

  override dial({ hostname, port }: { hostname: string; port: number }): Promise<Socket> {
    this.host = hostname;
    // The client keeps one timer, for its pings.
    this.socket = markInternal(connectTcp({ host: hostname, port, noDelay: true }), 1);
    return opened(this.socket, 'connect');
  }

  override async startTLS(): Promise<TLSSocket> {
    const { fingerprint, isExternal } = this.options as PinnedOptions;
    if (isExternal) {
      // The stock transport checks the certificate of an IP address against "localhost".
      const { host } = this;
      // A server that another has announced is known only by its address, so it may have that one's name instead.
      const name = this.tlsName || host;
      const secure = connectTls({
        socket: this.socket,
        host,
        servername: isIP(name) ? undefined : name,
        checkServerIdentity: (_, leaf) => checkServerIdentity(name, leaf) && checkServerIdentity(host, leaf),
      });
      this.socket = secure;
      return opened(secure, 'secureConnect');
    }
    if (fingerprint === undefined) return super.startTLS();
    // The handshake still proves that the server holds its certificate's key. Who signed it is checked below, before
    // the client gets the socket. Names and dates play no part: this CA signs for one cluster's servers only.
    // With no `ca`, Node would first parse all its root certificates.
    const socket = connectTls({ socket: this.socket, rejectUnauthorized: false, minVersion: 'TLSv1.3', ca: [] });
    this.socket = socket;
    await opened(socket, 'secureConnect');
    if (!isSignedBy(socket, fingerprint)) throw new VisorError('WRONG_CLUSTER', 'The server has another CA.');
    return socket;
  }

  /** The stock transport first waits for what it has written to be sent, which a frozen server never lets happen. */
  override disconnect(): void {
    super.disconnect();
    this.socket?.destroy();
  }

  override async close(error?: Error): Promise<void> {
    const timer = setTimeout(() => this.socket?.destroy(), FLUSH_TIMEOUT_MS);
    await super.close(error);
    clearTimeout(timer);
    this.socket?.destroy();
  }
}

function isSignedBy(socket: TLSSocket, fingerprint: string): boolean {
  const leaf = socket.getPeerCertificate(true);
  const authority = leaf.issuerCertificate?.raw;
  if (authority === undefined || createHash('sha256').update(authority).digest('hex') !== fingerprint) return false;
  return new X509Certificate(leaf.raw).verify(new X509Certificate(authority).publicKey);
}

function opened<S extends Socket>(socket: S, event: string): Promise<S> {
  return new Promise((resolve, reject) => {
    socket.once(event, () => resolve(socket));
    socket.on('error', reject);
    socket.once('close', () => reject(new Error('The connection closed.')));
  });
}
