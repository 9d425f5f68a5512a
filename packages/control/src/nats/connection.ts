import { randomUUID } from 'node:crypto';
import { AwakeTimeout, VisorError } from '@taskvisor/base';
import type { JetStreamClient, JetStreamManager, NatsConnection, NatsError, Subscription } from 'nats';
import type { Token } from '../trust/token.js';
import { CONNECT_TIMEOUT_MS, explainFailure, refusalOf, throwIfRefusal } from './failures.js';
import { FreezeWatch } from './freeze-watch.js';
import { meaningOf, NO_MESSAGE, NO_STREAM } from './jetstream-answers.js';
import { isClustered } from './server-traits.js';
import { retryAfterStalls } from './stalls.js';
import { natsUser, type Subjects, subjectsOf } from './subjects.js';

const PING_INTERVAL_MS = 5000;
const FIRST_RETRY_MS = 2;
// For how long a NATS of several servers may deny a stream: from its first denial, and from a reconnect.
const DENIAL_MS = 5000;
const RECOVERY_MS = 60_000;
const RETRY_MS = 100;
// Well below the minute after which the server drops a client that is too busy to answer its pings.
const TRUST_CONNECTION_MS = 20_000;
const NO_RESPONDERS = 503;
const OUTAGE_TIMEOUT_MS = 2000;
const MAX_OUTAGE_LENGTH = 500;
/** How long a call to NATS itself may take, waiting for a reconnect included. */
const CALL_TIMEOUT_MS = 5000;
// A NATS of three servers refuses calls for some 8 s after it loses its leader.
const FAILOVER_TIMEOUT_MS = 20_000;
/** How long a call may wait its turn in a store that goes on answering others. */
const SLOW_STORE_MS = 60_000;

/** A connection to a cluster's NATS, which comes back by itself until it is closed. */
export class Connection {
  readonly subjects: Subjects;
  readonly jetStream: JetStreamClient;
  /** How many servers hold each of the cluster's streams. Give a new stream as many. */
  replicas = 1;
  /** Told each time that NATS turns a reconnect away for its credentials. */
  onRefused: (error: VisorError) => void = () => {};
  private state: 'up' | 'down' | 'closed' = 'up';
  private lastAnswerMs = performance.now();
  private reconnectedMs = Number.NEGATIVE_INFINITY;
  private readonly listeners = new Set<(up: boolean) => void>();
  private readonly freezes: FreezeWatch | undefined;

  /** A store's connection waits longer for a NATS that is slow, and leaves a frozen server sooner. */
  static async open(token: Token, { isStore = false } = {}): Promise<Connection> {
    const { connectExternal, connectPinned } = await import('./pinned-transport.js');
    const { user, password } = natsUser(token);
    const options = {
      servers: token.servers,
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
    const connect = () =>
      token.login
        ? connectExternal(options, token.login)
        : connectPinned({ ...options, user, pass: password }, token.fingerprint);
    const isLate = (error: Error) => (error as NatsError).code !== 'CONNECTION_REFUSED';
    const nats = await retryAfterStalls(connect, undefined, isLate).catch((error) => {
      throw explainFailure(error, token);
    });
    const manager = await nats.jetstreamManager({ checkAPI: false, timeout: CALL_TIMEOUT_MS });
    return new Connection(nats, manager, token, isStore);
  }

  private constructor(
    readonly nats: NatsConnection,
    readonly manager: JetStreamManager,
    readonly token: Token,
    private readonly isStore: boolean,
  ) {
    this.freezes = isStore && isClustered(nats) ? new FreezeWatch(nats) : undefined;
    this.subjects = subjectsOf(token.clusterId);
    this.jetStream = nats.jetstream({ timeout: CALL_TIMEOUT_MS });
    void this.followStatus();
  }

  get isUp(): boolean {
    return this.state === 'up';
  }

  /** Tells when the connection is lost, and when it is back. */
  onChange(listener: (up: boolean) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Makes a call that is safe to repeat, again if NATS restarts under it. */
  async call<T>(attempt: () => Promise<T>, timeoutMs = CALL_TIMEOUT_MS): Promise<T> {
    const waitMs = this.token.login ? Math.max(timeoutMs, FAILOVER_TIMEOUT_MS) : timeoutMs;
    const startMs = performance.now();
    let timeout = new AwakeTimeout(waitMs);
    let failure: unknown;
    let deniedMs: number | undefined;
    try {
      for (let tries = 0; this.state !== 'closed' && !timeout.isExpired; tries++) {
        try {
          // What is published during a reconnect is silently dropped.
          if (this.state === 'up') return await this.watched(this.whileUp(attempt(), timeout));
        } catch (error) {
          // A call within the attempt has been refused.
          if (error instanceof VisorError && error.code !== 'CLUSTER_UNREACHABLE') throw error;
          deniedMs =
            (error as NatsError).api_error?.err_code === NO_STREAM ? (deniedMs ?? performance.now()) : undefined;
          if (!this.mayBeRecovering(deniedMs)) throwIfRefusal(error as NatsError, this.token);
          failure = error;
        }
        await new Promise((resolve) => setTimeout(resolve, Math.min(RETRY_MS, FIRST_RETRY_MS * 2 ** tries)));
        const leftMs = startMs + SLOW_STORE_MS - performance.now();
        if (timeout.isExpired && leftMs > 0 && this.isSlow(waitMs))
          timeout = new AwakeTimeout(Math.min(waitMs, leftMs));
      }
      throw this.unreachable(failure, await this.askForOutage(failure));
    } finally {
      timeout.stop();
    }
  }

  /** Resolves at once, unless a reconnect is under way. */
  async whenUp(timeoutMs: number): Promise<void> {
    if (this.state !== 'up') await this.call(() => this.nats.flush(), timeoutMs);
  }

  /** Sends a request once, and gives the reply, or why there is none. */
  async ask(subject: string, payload: Uint8Array, timeoutMs: number): Promise<Uint8Array | 'absent' | 'silent'> {
    const timeout = new AwakeTimeout(timeoutMs);
    let inbox: Subscription | undefined;
    try {
      if (this.state !== 'up' || performance.now() - this.lastAnswerMs > TRUST_CONNECTION_MS) {
        await this.call(() => this.nats.flush(), timeoutMs);
      }
      const answer = new Promise<Uint8Array | 'absent' | 'silent'>((resolve) => {
        const reply = this.subjects.inbox(`${this.token.kind}.${randomUUID()}`);
        inbox = this.nats.subscribe(reply, {
          callback: (error, message) =>
            resolve(error || message.headers?.code === NO_RESPONDERS ? 'absent' : message.data),
        });
        void Promise.race([timeout.expired, inbox.closed]).then(() => resolve('silent'));
        this.nats.publish(subject, payload, { reply });
      });
      return await this.watched(answer);
    } finally {
      timeout.stop();
      inbox?.unsubscribe();
    }
  }

  /** The newest stored message on a subject. It needs no consumer, so readers need no right to make one. */
  async readLast(stream: string, subject: string, timeout = CALL_TIMEOUT_MS) {
    if (this.token.login) return this.readFromLeader(stream, subject, timeout);
    const { headers, data } = await this.call(
      () => this.nats.request(`$JS.API.DIRECT.GET.${stream}.${subject}`, undefined, { timeout }),
      timeout,
    );
    return headers === undefined || headers.hasError
      ? undefined
      : { data, sequence: Number(headers.get('Nats-Sequence')), timeMs: Date.parse(headers.get('Nats-Time-Stamp')) };
  }

  async close(): Promise<void> {
    this.state = 'closed';
    await this.nats.close();
  }

  /** Any replica may answer a direct read, also one that has not yet got what was just confirmed. */
  private async readFromLeader(stream: string, subject: string, timeoutMs: number) {
    try {
      const read = () => this.manager.streams.getMessage(stream, { last_by_subj: subject });
      const { data, seq, time } = await this.call(read, timeoutMs);
      return { data, sequence: seq, timeMs: time.getTime() };
    } catch (error) {
      if (refusalOf(error) === NO_MESSAGE) return undefined;
      throw error;
    }
  }

  private watched<T>(answer: Promise<T>): Promise<T> {
    return this.freezes?.during(answer) ?? answer;
  }

  /** Whether a call that has run out of time is only waiting its turn. */
  private isSlow(waitMs: number): boolean {
    return this.isStore && this.isUp && performance.now() - this.lastAnswerMs < waitMs;
  }

  private whileUp<T>(answer: Promise<T>, timeout: AwakeTimeout): Promise<T> {
    let stopListening = (): void => {};
    return new Promise<T>((resolve, reject) => {
      stopListening = this.onChange(() => reject(new Error('The connection was lost.')));
      void timeout.expired.then(() => reject(new Error('No answer came.')));
      answer.then(
        (value) => {
          this.lastAnswerMs = performance.now();
          resolve(value);
        },
        (error: NatsError) => {
          if (error.api_error && meaningOf(error.api_error) !== 'unsettled') this.lastAnswerMs = performance.now();
          reject(error);
        },
      );
    }).finally(() => stopListening());
  }

  private async followStatus(): Promise<void> {
    for await (const { type, data } of this.nats.status()) {
      if (this.state === 'closed') return;
      if (type === 'error' && data === 'AUTHORIZATION_VIOLATION')
        this.onRefused(explainFailure({ code: data }, this.token));
      if (type !== 'disconnect' && type !== 'reconnect') continue;
      // Each attempt that NATS turns away is a disconnect too.
      if (type === 'disconnect' && this.state === 'down') continue;
      this.state = type === 'reconnect' ? 'up' : 'down';
      if (this.state === 'up') this.reconnectedMs = performance.now();
      for (const listener of [...this.listeners]) listener(this.state === 'up');
    }
  }

  /** A first server that has stopped JetStream on purpose says why. */
  private async askForOutage(failure: unknown): Promise<string> {
    if (this.token.login || !this.isUp || (failure as NatsError | undefined)?.code !== `${NO_RESPONDERS}`) return '';
    const reply = await this.nats.request(this.subjects.outage, '', { timeout: OUTAGE_TIMEOUT_MS }).catch(() => {});
    return (reply?.string() ?? '').slice(0, MAX_OUTAGE_LENGTH).replace(/\p{C}/gu, ' ');
  }

  /** One of several servers that has just started again denies the streams that it has yet to recover. */
  private mayBeRecovering(deniedMs: number | undefined): boolean {
    if (deniedMs === undefined || !isClustered(this.nats)) return false;
    return performance.now() < Math.max(deniedMs + DENIAL_MS, this.reconnectedMs + RECOVERY_MS);
  }

  private unreachable(cause: unknown, outage: string): VisorError {
    const remedy = outage || (this.token.login ? 'Check its NATS.' : 'Check that "visor init" runs there.');
    const message =
      this.state === 'closed'
        ? 'The connection to the cluster is closed.'
        : `The cluster at ${this.token.servers.join(', ')} stopped answering. ${remedy}`;
    return new VisorError('CLUSTER_UNREACHABLE', message, { cause });
  }
}
