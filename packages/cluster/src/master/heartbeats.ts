import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { openInternal } from '@taskvisor/base';
import type { LastReport } from '@taskvisor/control';
import { formatToken, type Token } from '@taskvisor/control';
import type { RelayEndpoint, Route } from '../links/reach.js';

/** What the master's main thread tells its heartbeat thread. */
export type HeartbeatOrder =
  | { type: 'open'; id: number; route: Route; key: Uint8Array; keepsReports: boolean }
  | { type: 'launched'; id: number }
  | { type: 'close'; id: number }
  | { type: 'relay-endpoint' }
  | { type: 'handOver'; report: LastReport }
  /** The thread sets `result` to one of `DELIVERY`. */
  | { type: 'deliver'; report: LastReport; result: Int32Array };

export const DELIVERY = { pending: 0, safe: 1, failed: 2 } as const;

export type HeartbeatNotice =
  /** A heartbeat link has ended, or never began. */
  | { type: 'lost'; id: number; reason: string }
  | { type: 'resumed'; id: number }
  | { type: 'relay-endpoint'; relayEndpoint: RelayEndpoint }
  | { type: 'handedOver'; isKept: boolean };

export interface HeartbeatEvents {
  lost(reason: string): void;
  /** It needed a new connection, so the other connections to that node may be dead. */
  resumed(): void;
}

export interface HeartbeatLink {
  /** The visor has taken the launch, so from now on a failed dial is a loss. */
  launched(): void;
  close(): void;
}

/**
 * The heartbeats of a master with all its nodes, and its end of the relay. They have a thread of their own, so the
 * program may be busy.
 */
export class Heartbeats {
  private readonly thread: Worker;
  private readonly listeners = new Map<number, HeartbeatEvents>();
  private opening: Promise<RelayEndpoint> | undefined;
  private lastId = 0;
  private failure: string | undefined;
  private isClosed = false;

  constructor(runtimeDir: string, token: Token) {
    // The program's own loaders and flags would only slow the thread's start.
    const options = { execArgv: [], env: {}, workerData: formatToken(token) };
    this.thread = openInternal(() => new Worker(join(runtimeDir, 'dist', 'pulse.cjs'), options));
    this.thread.on('message', (notice: HeartbeatNotice) => {
      if (notice.type === 'lost') this.listeners.get(notice.id)?.lost(notice.reason);
      else if (notice.type === 'resumed') this.listeners.get(notice.id)?.resumed();
    });
    this.thread.on('error', (error) => {
      this.failure = `the master's heartbeat thread failed: ${error.message}`;
      for (const listener of this.listeners.values()) listener.lost(this.failure);
    });
  }

  get isRunning(): boolean {
    return !this.isClosed && this.failure === undefined;
  }

  /** Call it before the launch is sent: the thread then needs nothing more from this one to keep the job alive. */
  open(route: Route, key: Uint8Array, events: HeartbeatEvents, keepsReports: boolean): HeartbeatLink {
    if (this.failure !== undefined) throw new Error(this.failure);
    const id = ++this.lastId;
    this.listeners.set(id, events);
    this.order({ type: 'open', id, route, key, keepsReports });
    return {
      launched: () => this.order({ type: 'launched', id }),
      close: () => {
        this.listeners.delete(id);
        this.order({ type: 'close', id });
      },
    };
  }

  /** The way into the relay for the main thread's links. If the thread fails instead, every session ends. */
  readonly relayEndpoint = (): Promise<RelayEndpoint> => {
    this.opening ??= new Promise((resolve) => {
      this.thread.on(
        'message',
        (notice: HeartbeatNotice) => notice.type === 'relay-endpoint' && resolve(notice.relayEndpoint),
      );
      this.order({ type: 'relay-endpoint' });
    });
    return this.opening;
  };

  /** Resolves once a visor has taken the report, to store it when NATS is back. The caller bounds the wait. */
  handOver(report: LastReport): Promise<void> {
    return new Promise((resolve, reject) => {
      this.thread.on('message', (notice: HeartbeatNotice) => {
        if (notice.type === 'handedOver') (notice.isKept ? resolve : reject)();
      });
      this.order({ type: 'handOver', report });
    });
  }

  /** Has the thread store a report or hand it over. What it returns blocks until then, and says whether that worked. */
  deliver(report: LastReport): (timeoutMs: number) => boolean {
    const result = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    this.order({ type: 'deliver', report, result });
    return (timeoutMs) => {
      Atomics.wait(result, 0, DELIVERY.pending, timeoutMs);
      return Atomics.load(result, 0) === DELIVERY.safe;
    };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.thread.terminate();
  }

  private order(order: HeartbeatOrder): void {
    this.thread.postMessage(order);
  }
}
