import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Route } from './dial.js';

/** What the master's main thread tells its pulse thread. */
export type PulseOrder =
  | { type: 'open'; id: number; route: Route; key: Uint8Array }
  | { type: 'launched'; id: number }
  | { type: 'close'; id: number };

/** All that the pulse thread ever says: a pulse has stopped, or never began. */
export interface PulseLoss {
  id: number;
  reason: string;
}

export interface Pulse {
  /** The visor has taken the launch, so from now on a failed dial is a loss. */
  launched(): void;
  close(): void;
}

/** The heartbeats of a master with all its nodes. They have a thread of their own, so the program may be busy. */
export class Pulses {
  private readonly thread: Worker;
  private readonly listeners = new Map<number, (reason: string) => void>();
  private lastId = 0;
  private failure: string | undefined;

  constructor(runtimeDir: string) {
    // The program's own loaders and flags would only slow the thread's start.
    this.thread = new Worker(join(runtimeDir, 'dist', 'pulse.cjs'), { execArgv: [], env: {} });
    this.thread.on('message', ({ id, reason }: PulseLoss) => this.listeners.get(id)?.(reason));
    this.thread.on('error', (error) => {
      this.failure = `the master's heartbeat thread failed: ${error.message}`;
      for (const listener of this.listeners.values()) listener(this.failure);
    });
  }

  /** Call it before the launch is sent: the thread then needs nothing more from this one to keep the job alive. */
  open(route: Route, key: Uint8Array, onLost: (reason: string) => void): Pulse {
    if (this.failure !== undefined) throw new Error(this.failure);
    const id = ++this.lastId;
    this.listeners.set(id, onLost);
    this.order({ type: 'open', id, route, key });
    return {
      launched: () => this.order({ type: 'launched', id }),
      close: () => {
        this.listeners.delete(id);
        this.order({ type: 'close', id });
      },
    };
  }

  async close(): Promise<void> {
    await this.thread.terminate();
  }

  private order(order: PulseOrder): void {
    this.thread.postMessage(order);
  }
}
