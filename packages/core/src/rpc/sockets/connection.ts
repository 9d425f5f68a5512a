import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { startAwakeTimer, VisorError } from '@taskvisor/base';
import { LIMITS, Link, streamTransport } from '@taskvisor/wire';
import { readToCaller } from '../calls/call-protocol.js';
import { Caller } from '../calls/caller.js';
import { type Address, formatAddress } from './address.js';
import { handshakeAsCaller, KEEP_ALIVE } from './handshake.js';
import type { Keys } from './secret.js';

const FIRST_BACKOFF_MS = 100;
const MAX_BACKOFF_MS = 5000;

// One for each thread, since `dial` needs no job. A connection leaves it with its last user.
const pool = new Map<string, HostConnection>();

/** The way to one address, shared by all proxies that dial it with the same secret. It opens again on demand. */
export class HostConnection {
  readonly name: string;
  private readonly poolKey: string;
  private readonly address: Address;
  private readonly keys: Promise<Keys | undefined>;
  /** More than one while the calls of a retired link, or of a host that is closing, finish. */
  private readonly sockets = new Set<Socket>();
  private users = 0;
  private latest: Caller | undefined;
  private opening: Promise<Caller> | undefined;
  private backoffMs = FIRST_BACKOFF_MS;
  private retryAtMs = 0;

  /** Each use must be released. */
  static use(address: Address, secret: string | undefined, keys: () => Promise<Keys | undefined>): HostConnection {
    const poolKey = JSON.stringify([address, secret]);
    const connection = pool.get(poolKey) ?? new HostConnection(poolKey, address, keys());
    pool.set(poolKey, connection);
    connection.users++;
    return connection;
  }

  private constructor(poolKey: string, address: Address, keys: Promise<Keys | undefined>) {
    this.name = formatAddress(address);
    this.poolKey = poolKey;
    this.address = address;
    this.keys = keys;
  }

  get caller(): Caller | undefined {
    return this.latest?.isOpen ? this.latest : undefined;
  }

  /** Whether it is down, and has been left alone for long enough. */
  get isDue(): boolean {
    return this.caller === undefined && this.opening === undefined && performance.now() >= this.retryAtMs;
  }

  async open(timeoutMs: number = LIMITS.preambleMs): Promise<Caller> {
    // Outside the timeout: it is our own work.
    const keys = await this.keys;
    if (this.users === 0) throw new VisorError('HUNG_UP', `The connection to ${this.name} was hung up.`);
    if (this.caller) return this.caller;
    // The attempt is shared, so a short timeout ends only the wait for it.
    this.opening ??= this.attempt(keys, Math.max(timeoutMs, LIMITS.preambleMs));
    return this.within(timeoutMs, this.opening);
  }

  release(): void {
    if (--this.users > 0) return;
    pool.delete(this.poolKey);
    for (const socket of this.sockets) socket.destroy();
  }

  private async attempt(keys: Keys | undefined, timeoutMs: number): Promise<Caller> {
    const socket = connect({ ...this.address, ...KEEP_ALIVE });
    this.sockets.add(socket);
    const closed = new Promise<never>((_, reject) => {
      socket.on('error', reject).once('close', () => {
        this.sockets.delete(socket);
        reject(new Error('it closed the connection'));
      });
    });
    try {
      const linked = once(socket, 'connect').then(async () =>
        this.link(await handshakeAsCaller(socket, this.name, keys)),
      );
      this.latest = await this.within(timeoutMs, Promise.race([linked, closed]));
      this.backoffMs = FIRST_BACKOFF_MS;
      return this.latest;
    } catch (error) {
      socket.destroy();
      this.retryAtMs = performance.now() + this.backoffMs;
      this.backoffMs = Math.min(this.backoffMs * 2, MAX_BACKOFF_MS);
      throw this.explain(error as NodeJS.ErrnoException);
    } finally {
      this.opening = undefined;
    }
  }

  private link(stream: Socket): Promise<Caller> {
    return new Promise((resolve, reject) => {
      let caller: Caller | undefined;
      const link: Link = new Link(streamTransport(stream), {
        message: (message) => {
          if (caller) return caller.receive(message);
          link.release(message);
          caller = new Caller(link, readToCaller(message), message.body, {
            silenceMs: LIMITS.silenceMs,
            // The fault may be the connection's, which the system can take a quarter of an hour to notice.
            stuck: () => caller?.retire(),
            spent: () => link.close(),
          });
          resolve(caller);
        },
        closed: (cause) => {
          const error = new VisorError('CONNECTION_CLOSED', `The connection to ${this.name} was closed.`, { cause });
          if (caller) caller.lose(error);
          else reject(error);
        },
      });
    });
  }

  private within<T>(timeoutMs: number, work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const cancelTimer = startAwakeTimer(timeoutMs, () => {
        const message = `${this.name} did not answer within ${timeoutMs} ms. Check the address, or raise "timeout".`;
        reject(new VisorError('TIMEOUT', message));
      });
      work.then(resolve, reject).finally(cancelTimer);
    });
  }

  private explain(cause: NodeJS.ErrnoException): Error {
    if (cause instanceof VisorError && cause.code !== 'CONNECTION_CLOSED') return cause;
    const message =
      cause.code === 'ECONNREFUSED' || cause.code === 'ENOENT'
        ? `Nobody is listening at ${this.name}. Start the host, or check the address.`
        : `Cannot connect to ${this.name} (${cause.message || cause.code}). Check the address and the host.`;
    return new VisorError('SERVICE_UNAVAILABLE', message, { cause });
  }
}
