import { createServer, type Socket } from 'node:net';
import { checkOptions, FUNCTION, isRecord, log, startAwakeTimer, VisorError } from '@taskvisor/base';
import { LIMITS, Link, sendableError, streamTransport } from '@taskvisor/wire';
import type { Around } from '../call-options.js';
import { CALL_LIMITS } from '../calls/call-protocol.js';
import { Callee, type Offer } from '../calls/callee.js';
import { type MethodTable, methodTable } from '../calls/method-table.js';
import { formatAddress, parseAddress } from './address.js';
import { bind } from './bind.js';
import { handshakeAsHost, KEEP_ALIVE } from './handshake.js';
import { checkSecret, deriveKeys, type Keys, SECRET_RULES } from './secret.js';

// Past this many connections that have proved nothing yet, the oldest is dropped.
const MAX_UNAUTHENTICATED = 4096;

/** Serves objects, by name, to processes that `dial` this address: `tcp://HOST:PORT` or `unix:PATH`. */
export async function listen(
  address: string,
  services: Record<string, object>,
  options: ListenOptions = {},
): Promise<Host> {
  const wanted = parseAddress(address);
  checkOptions('listen', options, { ...SECRET_RULES, around: FUNCTION });
  const { secret, around } = options;
  checkSecret('listen', wanted, secret);
  const offer = { services: tablesOf(services), around, explain: sendableError };
  const callerLinks = new CallerLinks(offer, secret === undefined ? undefined : await deriveKeys(secret));
  const server = createServer(KEEP_ALIVE, (socket) => void callerLinks.accept(socket));
  const bound = formatAddress(await bind(server, wanted));
  server.on('error', (error) => log.warn(`The host at ${bound} could not accept a connection: ${error.message}`));

  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    if (closing === undefined) {
      // This frees the address at once, and removes a socket's file.
      server.close();
      closing = callerLinks.close();
    }
    return closing;
  };
  return { address: bound, close, [Symbol.asyncDispose]: close };
}

/** The options of `listen`. */
export interface ListenOptions {
  /** What callers must know. TCP needs one. With it, the connection is encrypted. */
  secret?: string;
  /** Wraps each call, at the host. */
  around?: Around;
}

/** What `listen` gives. */
export interface Host extends AsyncDisposable {
  /** What to dial. If port 0 was asked for, it has the real one. */
  readonly address: string;
  /** Stops listening, gives the calls in flight 5 s to finish, and closes every connection. */
  close(): Promise<void>;
}

/** The connections of one host. */
class CallerLinks {
  private readonly offer: Offer;
  private readonly keys: Keys | undefined;
  private readonly unauthenticated = new Set<Socket>();
  private readonly links = new Map<Link, Callee>();
  private emptied: (() => void) | undefined;

  constructor(offer: Offer, keys: Keys | undefined) {
    this.offer = offer;
    this.keys = keys;
  }

  async accept(socket: Socket): Promise<void> {
    // A close follows, which is what the handshake and the link act on.
    socket.on('error', () => {});
    if (this.unauthenticated.size >= MAX_UNAUTHENTICATED) {
      const [oldest] = this.unauthenticated;
      this.unauthenticated.delete(oldest as Socket);
      oldest?.destroy();
    }
    this.unauthenticated.add(socket);
    const cancelTimer = startAwakeTimer(LIMITS.preambleMs, () => socket.destroy());
    try {
      const stream = await handshakeAsHost(socket, this.keys);
      if (!socket.destroyed) this.serve(stream);
    } catch (error) {
      log.debug(`A connection from ${socket.remoteAddress ?? 'this machine'} was dropped. ${(error as Error).message}`);
      socket.destroy();
    } finally {
      cancelTimer();
      this.unauthenticated.delete(socket);
    }
  }

  async close(): Promise<void> {
    for (const socket of this.unauthenticated) socket.destroy();
    if (this.links.size === 0) return;
    const timer = setTimeout(() => {
      for (const link of this.links.keys()) link.abort();
    }, CALL_LIMITS.drainMs);
    await new Promise<void>((resolve) => {
      this.emptied = resolve;
      for (const [link, callee] of this.links) callee.drain(() => link.close());
    });
    clearTimeout(timer);
  }

  private serve(stream: Socket): void {
    const link: Link = new Link(streamTransport(stream), {
      message: (message) => callee.receive(message),
      closed: () => {
        callee.close();
        this.links.delete(link);
        if (this.links.size === 0) this.emptied?.();
      },
    });
    const callee = new Callee(link, this.offer);
    this.links.set(link, callee);
  }
}

function tablesOf(services: unknown): Map<string, MethodTable> {
  const entries = isRecord(services) ? Object.entries(services) : [];
  const isInstance = (value: unknown): boolean => isRecord(value) && !(value.kind === 'service' && 'class' in value);
  if (entries.length === 0 || !entries.every(([, value]) => isInstance(value))) {
    throw new VisorError(
      'BAD_OPTION',
      'listen() needs instances by name, not classes or definitions: { counter: new Counter.class() }.',
    );
  }
  return new Map(entries.map(([name, instance]) => [name, methodTable(instance as object)]));
}
