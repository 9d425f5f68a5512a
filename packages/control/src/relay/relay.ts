import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { VisorError } from '@taskvisor/base';
import { Connection } from '../nats/connection.js';
import { subjectKey } from '../nats/subjects.js';
import type { Token } from '../trust/token.js';
import { RelayPipe } from './relay-pipe.js';

const OPEN_TIMEOUT_MS = 10_000;
const MAX_PIPES = 8192;

/** Heartbeats (`'pulse'` on the wire) have a connection to NATS of their own, so that they never wait behind data. */
export type RelayLane = 'pulse' | 'data';

/** Asks a visor for a pipe to its port. */
export interface RelayRequest {
  lane: RelayLane;
  pipe: string;
  reply: string;
}

/** Pipes through NATS, on one connection, which is opened on first use. */
export class Relay {
  private readonly pipes = new Set<RelayPipe>();
  private connecting: Promise<Connection> | undefined;
  private isClosed = false;

  constructor(
    private readonly token: Token,
    private readonly lane: RelayLane,
  ) {}

  /**
   * Joins a socket to the port of a visor, and gives the way to start reading it. Rejects with `VISOR_ABSENT` if that
   * visor is not connected to NATS, and else with `RELAY_FAILED`.
   */
  async connect(instance: string, socket: Socket): Promise<() => void> {
    const id = randomBytes(16).toString('hex');
    let pipe: RelayPipe | undefined;
    let reply: Awaited<ReturnType<Connection['ask']>>;
    try {
      const connection = await this.connection();
      await connection.whenUp(OPEN_TIMEOUT_MS);
      pipe = this.join(connection, socket, id, 'caller');
      const subject = connection.subjects.relay(subjectKey(instance));
      reply = await connection.ask(subject, Buffer.from(`${this.lane} ${id}`), OPEN_TIMEOUT_MS);
      if (reply === 'silent') throw new Error('Its visor does not answer there.');
    } catch (cause) {
      pipe?.finish();
      throw new VisorError('RELAY_FAILED', (cause as Error).message, { cause });
    }
    if (reply !== 'absent') return () => pipe.start();
    pipe.finish();
    throw new VisorError('VISOR_ABSENT', 'Its visor is not connected to NATS.');
  }

  /** The other end of `connect`. If it fails, the caller hears nothing and tries again. */
  async accept(request: RelayRequest, openSocket: () => Socket): Promise<void> {
    const connection = await this.connection();
    await connection.whenUp(OPEN_TIMEOUT_MS);
    if (this.pipes.size >= MAX_PIPES) return;
    this.join(connection, openSocket(), request.pipe, 'visor').start();
    // On this connection, so that NATS knows of the subscription before the caller does.
    connection.nats.publish(request.reply);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const pipe of [...this.pipes]) pipe.reset();
    await this.connecting?.then((connection) => connection.close()).catch(() => {});
  }

  private join(connection: Connection, socket: Socket, id: string, end: 'caller' | 'visor'): RelayPipe {
    const own = connection.subjects.pipe(`${id}.${end}`);
    const other = connection.subjects.pipe(`${id}.${end === 'caller' ? 'visor' : 'caller'}`);
    const pipe: RelayPipe = new RelayPipe(connection, socket, { own, other }, () => this.pipes.delete(pipe));
    this.pipes.add(pipe);
    return pipe;
  }

  private connection(): Promise<Connection> {
    if (this.isClosed) throw new Error('The relay is closed.');
    this.connecting ??= Connection.open(this.token).catch((error) => {
      this.connecting = undefined;
      throw error;
    });
    return this.connecting;
  }
}

/** Hears the requests for one run of a visor. Anyone in the cluster may ask, as anyone may dial its port. */
export function serveRelayRequests(
  { nats, subjects }: Connection,
  instance: string,
  onRequest: (request: RelayRequest) => void,
): void {
  nats.subscribe(subjects.relay(subjectKey(instance)), {
    callback(error, message) {
      if (error || !message.reply?.startsWith(subjects.inbox(''))) return;
      const [, lane, pipe] = /^(pulse|data) ([\da-f]{32})$/.exec(Buffer.from(message.data).toString('latin1')) ?? [];
      if (pipe !== undefined) onRequest({ lane: lane as RelayLane, pipe, reply: message.reply });
    },
  });
}
