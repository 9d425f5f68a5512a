import { randomUUID } from 'node:crypto';
import { VisorError } from '@taskvisor/wire';
import type { JetStreamClient, JetStreamManager, NatsConnection, NatsError, Subscription } from 'nats';
import type { Token } from '../trust/token.js';
import { Patience } from './patience.js';
import { natsUser, type Subjects, subjectsOf } from './subjects.js';

const CONNECT_TIMEOUT_MS = 4000;
const PING_INTERVAL_MS = 5000;
const RETRY_MS = 100;
// Well below the minute after which the server drops a client that is too busy to answer its pings.
const TRUST_CONNECTION_MS = 20_000;
const NO_RESPONDERS = 503;
/** How long a call to NATS itself may take, waiting for a reconnect included. */
const CALL_TIMEOUT_MS = 5000;

/** A connection to a cluster's NATS, which comes back by itself until it is closed. */
export class Connection {
  readonly subjects: Subjects;
  readonly jetStream: JetStreamClient;
  private state: 'up' | 'down' | 'closed' = 'up';
  private lastAnswerMs = performance.now();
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

  /** Makes a call that is safe to repeat, again if NATS restarts under it. */
  async call<T>(attempt: () => Promise<T>, timeoutMs = CALL_TIMEOUT_MS): Promise<T> {
    const patience = new Patience(timeoutMs);
    let failure: unknown;
    try {
      while (this.state !== 'closed' && !patience.isSpent) {
        try {
          // What is published during a reconnect is silently dropped.
          if (this.state === 'up') return await this.whileUp(attempt(), patience);
        } catch (error) {
          throwIfRefusal(error as NatsError);
          failure = error;
        }
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
      throw this.unreachable(failure);
    } finally {
      patience.stop();
    }
  }

  /** Sends a request once, and gives the reply, or why there is none. */
  async ask(subject: string, payload: Uint8Array, timeoutMs: number): Promise<Uint8Array | 'absent' | 'silent'> {
    const patience = new Patience(timeoutMs);
    let inbox: Subscription | undefined;
    try {
      if (this.state !== 'up' || performance.now() - this.lastAnswerMs > TRUST_CONNECTION_MS) {
        await this.call(() => this.nats.flush(), timeoutMs);
      }
      return await new Promise((resolve) => {
        const reply = this.subjects.inbox(`${this.token.kind}.${randomUUID()}`);
        inbox = this.nats.subscribe(reply, {
          callback: (error, message) =>
            resolve(error || message.headers?.code === NO_RESPONDERS ? 'absent' : message.data),
        });
        void Promise.race([patience.spent, inbox.closed]).then(() => resolve('silent'));
        this.nats.publish(subject, payload, { reply });
      });
    } finally {
      patience.stop();
      inbox?.unsubscribe();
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

  private whileUp<T>(answer: Promise<T>, patience: Patience): Promise<T> {
    let stopListening = (): void => {};
    return new Promise<T>((resolve, reject) => {
      stopListening = this.onChange(() => reject(new Error('The connection was lost.')));
      void patience.spent.then(() => reject(new Error('No answer came.')));
      answer.then((value) => {
        this.lastAnswerMs = performance.now();
        resolve(value);
      }, reject);
    }).finally(() => stopListening());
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

/** A refusal is an answer, and asking again would not change it. */
function throwIfRefusal(cause: NatsError): void {
  if (cause.api_error !== undefined) {
    throw new VisorError('STORE_REFUSED', `The cluster's NATS refused: ${cause.api_error.description}.`, { cause });
  }
  if (cause.code === 'PERMISSIONS_VIOLATION') {
    throw new VisorError('WRONG_TOKEN', 'A node token does not allow this. Use the operator token.', { cause });
  }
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
