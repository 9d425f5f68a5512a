import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { formatToken, type Token } from '../trust/token.js';
import type { Door, Route } from './reach.js';

/** What the master's main thread tells its pulse thread. */
export type PulseOrder =
  | { type: 'open'; id: number; route: Route; key: Uint8Array }
  | { type: 'launched'; id: number }
  | { type: 'close'; id: number }
  | { type: 'door' };

export type PulseNews =
  /** A pulse has stopped, or never began. */
  { type: 'lost'; id: number; reason: string } | { type: 'resumed'; id: number } | { type: 'door'; door: Door };

export interface PulseEvents {
  lost(reason: string): void;
  /** It needed a new connection, so the other connections to that node are in doubt. */
  resumed(): void;
}

export interface Pulse {
  /** The visor has taken the launch, so from now on a failed dial is a loss. */
  launched(): void;
  close(): void;
}

/**
 * The heartbeats of a master with all its nodes, and its end of the relay. They have a thread of their own, so the
 * program may be busy.
 */
export class Pulses {
  private readonly thread: Worker;
  private readonly listeners = new Map<number, PulseEvents>();
  private opening: Promise<Door> | undefined;
  private lastId = 0;
  private failure: string | undefined;

  constructor(runtimeDir: string, token: Token) {
    // The program's own loaders and flags would only slow the thread's start.
    const options = { execArgv: [], env: {}, workerData: formatToken(token) };
    this.thread = new Worker(join(runtimeDir, 'dist', 'pulse.cjs'), options);
    this.thread.on('message', (news: PulseNews) => {
      if (news.type === 'lost') this.listeners.get(news.id)?.lost(news.reason);
      else if (news.type === 'resumed') this.listeners.get(news.id)?.resumed();
    });
    this.thread.on('error', (error) => {
      this.failure = `the master's heartbeat thread failed: ${error.message}`;
      for (const listener of this.listeners.values()) listener.lost(this.failure);
    });
  }

  /** Call it before the launch is sent: the thread then needs nothing more from this one to keep the job alive. */
  open(route: Route, key: Uint8Array, events: PulseEvents): Pulse {
    if (this.failure !== undefined) throw new Error(this.failure);
    const id = ++this.lastId;
    this.listeners.set(id, events);
    this.order({ type: 'open', id, route, key });
    return {
      launched: () => this.order({ type: 'launched', id }),
      close: () => {
        this.listeners.delete(id);
        this.order({ type: 'close', id });
      },
    };
  }

  /** The way into the relay for the main thread's links. If the thread fails instead, every session ends. */
  readonly door = (): Promise<Door> => {
    this.opening ??= new Promise((resolve) => {
      this.thread.on('message', (news: PulseNews) => news.type === 'door' && resolve(news.door));
      this.order({ type: 'door' });
    });
    return this.opening;
  };

  async close(): Promise<void> {
    await this.thread.terminate();
  }

  private order(order: PulseOrder): void {
    this.thread.postMessage(order);
  }
}
