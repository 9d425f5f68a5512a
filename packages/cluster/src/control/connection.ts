import { VisorError } from '@taskvisor/wire';
import type { JetStreamClient, JetStreamManager, NatsConnection, NatsError } from 'nats';
import type { Token } from '../trust/token.js';
import { natsUser, type Subjects, subjectsOf } from './subjects.js';

const CONNECT_TIMEOUT_MS = 4000;
const PING_INTERVAL_MS = 5000;
const RETRY_MS = 100;
/** How long a call to NATS itself may take, waiting for a reconnect included. */
export const CALL_TIMEOUT_MS = 5000;

/** A connection to a cluster's NATS, which comes back by itself until it is closed. */
export class Connection {
  readonly subjects: Subjects;
  readonly jetStream: JetStreamClient;
  private state: 'up' | 'down' | 'closed' = 'up';
  private readonly listeners = new Set<(up: boolean) => void>();

  static async open(token: Token): Promise<Connection> {
    const { connectPinned } = await import('./pinned-transport.js');
    const { user, password } = natsUser(token);
    const options = {
      servers: token.servers,
      user,
      pass: password,
      inboxPrefix: subjectsOf(token.clusterId).inbox(token.kind),
      timeout: CONNECT_TIMEOUT_MS,
      // By default the client gives up after 21 s, and takes minutes to notice a frozen server.
      maxReconnectAttempts: -1,
      ignoreAuthErrorAbort: true,
      pingInterval: PING_INTERVAL_MS,
      maxPingOut: 3,
      // Left to the system, which also reads the hosts file.
      resolve: false,
      noAsyncTraces: true,
    };
    const nats = await connectPinned(options, token.fingerprint).catch((error) => {
      throw explainFailure(error, token.servers.join(', '));
    });
    return new Connection(nats, await nats.jetstreamManager({ checkAPI: false, timeout: CALL_TIMEOUT_MS }), token);
  }

  private constructor(
    readonly nats: NatsConnection,
    readonly manager: JetStreamManager,
    private readonly token: Token,
  ) {
    this.subjects = subjectsOf(token.clusterId);
    this.jetStream = nats.jetstream({ timeout: CALL_TIMEOUT_MS });
    void this.followStatus();
  }

  /** Tells when the connection is lost, and when it is back. */
  onChange(listener: (up: boolean) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Waits out a reconnect, since what is published meanwhile is silently dropped. */
  async whenUp(deadlineMs: number): Promise<void> {
    while (this.state === 'down' && performance.now() < deadlineMs) await pause();
    if (this.state !== 'up') throw this.unreachable();
  }

  /** Makes a call that is safe to repeat, again if NATS restarts under it. */
  async call<T>(attempt: () => Promise<T>, timeoutMs = CALL_TIMEOUT_MS): Promise<T> {
    const deadlineMs = performance.now() + timeoutMs;
    for (;;) {
      await this.whenUp(deadlineMs);
      let stopListening = (): void => {};
      const lost = new Promise<never>((_, reject) => {
        stopListening = this.onChange(() => reject(this.unreachable()));
      });
      try {
        return await Promise.race([attempt(), lost]);
      } catch (error) {
        const refusal = (error as NatsError).api_error;
        if (refusal !== undefined) {
          throw new VisorError('STORE_REFUSED', `The cluster's NATS refused: ${refusal.description}.`, {
            cause: error,
          });
        }
        if ((error as NatsError).code === 'PERMISSIONS_VIOLATION') {
          throw new VisorError('WRONG_TOKEN', 'A node token does not allow this. Use the operator token.');
        }
        if (performance.now() >= deadlineMs) throw this.unreachable(error);
      } finally {
        stopListening();
      }
      await pause();
    }
  }

  /** The newest stored message on a subject. It needs no consumer, so readers need no right to make one. */
  async readLast(stream: string, subject: string, timeout = CALL_TIMEOUT_MS) {
    const { headers, data } = await this.call(
      () => this.nats.request(`$JS.API.DIRECT.GET.${stream}.${subject}`, undefined, { timeout }),
      timeout,
    );
    return headers === undefined || headers.hasError
      ? undefined
      : { data, sequence: Number(headers.get('Nats-Sequence')) };
  }

  async close(): Promise<void> {
    this.state = 'closed';
    await this.nats.close();
  }

  private async followStatus(): Promise<void> {
    for await (const { type } of this.nats.status()) {
      if (this.state === 'closed') return;
      if (type !== 'disconnect' && type !== 'reconnect') continue;
      this.state = type === 'reconnect' ? 'up' : 'down';
      for (const listener of [...this.listeners]) listener(this.state === 'up');
    }
  }

  private unreachable(cause?: unknown): VisorError {
    const message =
      this.state === 'closed'
        ? 'The connection to the cluster is closed.'
        : `The cluster at ${this.token.servers.join(', ')} stopped answering. Check that "visor init" runs there.`;
    return new VisorError('CLUSTER_UNREACHABLE', message, { cause });
  }
}

function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, RETRY_MS));
}

const REASONS = new Map([
  ['CONNECTION_REFUSED', 'connection refused'],
  ['TIMEOUT', `no answer within ${CONNECT_TIMEOUT_MS / 1000} s`],
  ['ENOTFOUND', 'no such host'],
  ['EAI_AGAIN', 'the name could not be looked up'],
  ['EHOSTUNREACH', 'no route to the host'],
  ['ENETUNREACH', 'no route to the network'],
]);

function explainFailure(cause: { code?: string } | undefined, address: string): VisorError {
  const code = cause?.code ?? '';
  if (code === 'WRONG_CLUSTER' || code === 'SERVER_OPT_NA') {
    return new VisorError(
      'WRONG_CLUSTER',
      `The server at ${address} is not the cluster of this token: it lacks the certificate that the token pins, so ` +
        'no secret was sent to it. If the cluster was made anew, use its new token.',
    );
  }
  if (code === 'AUTHORIZATION_VIOLATION') {
    return new VisorError(
      'TOKEN_REFUSED',
      `The cluster at ${address} refused the token. Use the one that "visor init" prints there.`,
    );
  }
  return new VisorError(
    'CLUSTER_UNREACHABLE',
    `Cannot reach the cluster at ${address}: ${REASONS.get(code) ?? 'the connection failed'}. ` +
      'Check that "visor init" or "visor dev" runs there, and that no firewall blocks the port.',
    { cause },
  );
}
