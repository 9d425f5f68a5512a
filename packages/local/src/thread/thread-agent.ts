import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { MessageChannel, type MessagePort, receiveMessageOnPort, type Worker } from 'node:worker_threads';
import { markInternal, VisorError, waitAtMost } from '@taskvisor/base';
import { type AgentEvents, type AgentHandle, ThreadGate } from '@taskvisor/core';
import { type AgentExit, type Claim, Scoreboard, type TakenBack, WATCHDOG_INTERVAL_MS } from '@taskvisor/process';
import { decode, portTransport } from '@taskvisor/wire';
import type { Piscina } from 'piscina';
import { killChildren } from './children.js';
import { withoutHeapFlag } from './heap-flag.js';
import { type LivingThread, leaveBehind, trackThread } from './living-threads.js';
import type { MeshPorts } from './mesh-ports.js';
import { type ThreadNote, type ThreadOrder, weightOf } from './thread-order.js';

// A thread that is blocked in a system call cannot be stopped. Any other has ended, or at least runs no more, by then.
const STOP_MS = 200;

type Ending = AgentExit | { kind: 'crashed'; error: Error };
type Program = Pick<ThreadOrder, 'source' | 'entry' | 'memoryMb'>;

/** An agent in a worker thread. The master's own thread is its watchdog. */
export class ThreadAgent implements AgentHandle, LivingThread {
  /** Resolves after `ended`. */
  readonly gone: Promise<void>;
  readonly worker: Worker;
  procFolder: string | undefined;
  private readonly gate = new ThreadGate();
  private readonly id: number;
  private readonly events: AgentEvents;
  private readonly memoryMb: number | undefined;
  private readonly scoreboard = new Scoreboard();
  private readonly unshown = new Int32Array(new SharedArrayBuffer(4));
  private readonly mark = randomUUID();
  private notes: MessagePort | undefined;
  /** Undefined until it starts its first child process. */
  private children: Set<number> | undefined;
  private reportedError: Error | undefined;
  private end: (exit: Ending) => void = () => {};

  /** `pool` has one thread, and is this agent's from now on. */
  constructor(id: number, pool: Piscina, program: Program, events: AgentEvents) {
    this.id = id;
    this.events = events;
    this.memoryMb = program.memoryMb;
    const link = new MessageChannel();
    const notes = new MessageChannel();
    this.notes = notes.port1.on('message', (note: ThreadNote) => this.onNote(note));
    // Node crashes if a port is read while it tells of its close.
    notes.port1.once('close', () => {
      this.notes = undefined;
    });
    const portsClosed = Promise.all([once(link.port1, 'close'), once(notes.port1, 'close')]);
    const order: ThreadOrder = {
      ...program,
      mark: this.mark,
      link: link.port2,
      notes: notes.port2,
      scoreboard: this.scoreboard.buffer,
      gate: this.gate.cells,
      unshown: this.unshown.buffer,
    };

    const ending = new Promise<Ending>((resolve) => {
      this.end = resolve;
    });
    const crash = (error: Error): void => this.end({ kind: 'crashed', error });
    pool.on('error', crash);
    const start = (): Worker => {
      pool.run(order, { transferList: [link.port2, notes.port2] as never }).catch(crash);
      return pool.threads[0] as Worker;
    };
    this.worker = this.memoryMb === undefined ? start() : withoutHeapFlag(start);
    trackThread(this);
    queueMicrotask(() => events.linked(portTransport(link.port1)));

    const watchdog = setInterval(() => {
      this.scoreboard.tick();
      if (this.scoreboard.isOverdue()) this.end({ kind: 'overdue', culprit: this.scoreboard.culprit() });
    }, WATCHDOG_INTERVAL_MS);
    markInternal(watchdog).unref();

    this.gone = ending.then(async (exit) => {
      const shut = this.gate.shut();
      clearInterval(watchdog);
      // A thread that waits for a child process cannot be stopped before that child.
      const reaper = setInterval(() => this.killChildren(), WATCHDOG_INTERVAL_MS);
      this.killChildren();
      await shut;
      const stopped = pool.destroy().then(() => {
        // In case the thread never got them.
        link.port2.close();
        notes.port2.close();
      });
      await waitAtMost(STOP_MS, stopped);
      // Only a thread that has ended has no id.
      if (this.worker.threadId !== -1) {
        leaveBehind(this);
        this.killChildren();
        for (const port of [link.port1, link.port2, notes.port1, notes.port2]) port.close();
      }
      await portsClosed;
      clearInterval(reaper);
      this.killChildren();
      events.ended(this.explain(exit));
    });
  }

  takeBack(claim: Claim, answer: (taken: TakenBack) => void): void {
    answer(this.scoreboard.takeBack(claim));
  }

  /** Whether its thread can still be given ports, as far as the master has heard. */
  get isListening(): boolean {
    return this.notes !== undefined;
  }

  /** If the thread has ended, or ends without reading them, Node closes the ports with no help from the master. */
  givePorts(ports: MeshPorts): void {
    this.notes?.postMessage(ports, [...ports.values()]);
  }

  kill(): void {
    this.end({ kind: 'killed' });
  }

  prepareToStop(): void {
    this.killChildren();
    this.gate.shutSync();
  }

  /** Also shows what it has printed and the master has not read, for when the process exits without a close. */
  private killChildren(): void {
    while (this.notes) {
      const next = receiveMessageOnPort(this.notes);
      if (next === undefined) break;
      this.onNote(next.message);
    }
    if (this.children) killChildren(this.mark, this.children);
    this.children?.clear();
  }

  private onNote(note: ThreadNote): void {
    if (note.kind === 'printed') {
      const weight = weightOf(note.chunk);
      this.events.printed(note.stream, note.chunk, () => {
        Atomics.sub(this.unshown, 0, weight);
        Atomics.notify(this.unshown, 0);
      });
    } else if (note.kind === 'started') this.procFolder = note.procFolder;
    else if (note.kind === 'spawning') this.children ??= new Set();
    else if (note.kind === 'spawned') this.children?.add(note.pid);
    else if (note.kind === 'reaped') this.children?.delete(note.pid);
    else if (note.kind === 'exited') this.reportedError ??= this.died(`exited with code ${note.code}.`);
    else this.reportedError ??= this.threw(decode(note.error) as Error);
  }

  private explain(exit: Ending): AgentExit {
    if (exit.kind === 'crashed') return this.deathBy(exit.error);
    // It had thrown already when the master ended it.
    const hadThrown = exit.kind === 'killed' && this.reportedError?.cause !== undefined;
    return hadThrown ? this.deathBy(this.reportedError as Error) : exit;
  }

  private deathBy(crash: Error): AgentExit {
    const isMemory = (crash as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY';
    const limit = this.memoryMb === undefined ? '' : ` (its limit is ${this.memoryMb} MB)`;
    const error = isMemory
      ? this.died(`ran out of memory${limit}. Raise memoryMb, or pass --memory.`)
      : (this.reportedError ?? this.threw(crash));
    return { kind: 'died', error, culprit: this.scoreboard.culprit() };
  }

  private threw(cause: Error): VisorError {
    return this.died(`died of an uncaught error: ${cause.message}`, { cause });
  }

  private died(how: string, options?: ErrorOptions): VisorError {
    return new VisorError('AGENT_DIED', `Agent ${this.id} on node local ${how}`, options);
  }
}
