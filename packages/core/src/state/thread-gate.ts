import { setTimeout as sleep } from 'node:timers/promises';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const KEY = 'taskvisor.gates';
const SHUT = 0;
const INSIDE = 1;
// A thread that ran out of memory never leaves its gate.
const MAX_WAIT_MS = 3000;

/** The gates of this thread and of its ancestors, since terminating one of those terminates this one. */
const gates = [...((getEnvironmentData(KEY) ?? []) as Int32Array[])];
let depth = 0;

/**
 * LMDB's addon aborts the whole process if it is called in a thread that is being terminated. So a thread calls it only
 * inside its gates, and whoever ends a thread first shuts its gate, and waits for it to come out.
 */
export class ThreadGate {
  readonly cells = new Int32Array(new SharedArrayBuffer(8));

  /** Called by a thread that is given the cells of its gate. */
  static adopt(cells: Int32Array): void {
    gates.push(cells);
  }

  /** Until `leave`, this thread is not terminated. At a gate that is shut, it waits for its end instead. */
  static enter(): void {
    if (depth++ > 0) return;
    for (const cells of gates) Atomics.add(cells, INSIDE, 1);
    const shut = gates.find((cells) => Atomics.load(cells, SHUT) === 1);
    if (shut === undefined) return;
    ThreadGate.leave();
    for (;;) Atomics.wait(shut, SHUT, 1);
  }

  static leave(): void {
    if (--depth > 0) return;
    for (const cells of gates) Atomics.sub(cells, INSIDE, 1);
  }

  static inside<T>(run: () => T): T {
    ThreadGate.enter();
    try {
      return run();
    } finally {
      ThreadGate.leave();
    }
  }

  /** Gives this gate, and those of this thread, to the worker that `start` makes. */
  around<T>(start: () => T): T {
    setEnvironmentData(KEY, [...gates, this.cells]);
    try {
      return start();
    } finally {
      setEnvironmentData(KEY, undefined as never);
    }
  }

  async shut(): Promise<void> {
    for (const endMs = performance.now() + MAX_WAIT_MS; !this.tryShut() && performance.now() < endMs; ) await sleep(1);
  }

  /** For a process or thread that is exiting. */
  shutSync(): void {
    const endMs = performance.now() + MAX_WAIT_MS;
    while (!this.tryShut() && performance.now() < endMs) Atomics.wait(this.cells, SHUT, 1, 1);
  }

  private tryShut(): boolean {
    Atomics.store(this.cells, SHUT, 1);
    return Atomics.load(this.cells, INSIDE) === 0;
  }
}
