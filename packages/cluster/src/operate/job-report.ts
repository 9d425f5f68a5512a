import { type Failure, LeanMap, type LoopObserver, type OutputStream, type Progress } from '@taskvisor/core';
import type { JobBoard } from './job-board.js';
import { LogWriter } from './job-log.js';
import { endJobRecord, type JobRecord, type JobState, MAX_LISTED, withFailure } from './job-record.js';

const REPORT_MS = 500;
// About 1 MB. A master that prints faster than NATS stores should not wait at its end for more than that.
const LOG_BACKLOG_PARTS = 32;

/** Keeps the record and the log of a job up to date, for its master. Without NATS it just falls behind. */
export class JobReport implements LoopObserver {
  private readonly log: LogWriter;
  private readonly loops = new LeanMap<number, { task: string; progress: Progress }>();
  private readonly past = { done: 0, failed: 0, total: 0 };
  private readonly timer: NodeJS.Timeout;
  private ending: { state: JobState; exitCode: number | null } | undefined;
  private isStale = true;
  private storing: Promise<void> | undefined;

  constructor(
    private readonly board: JobBoard,
    private record: JobRecord,
  ) {
    this.log = new LogWriter(board, record.id, LOG_BACKLOG_PARTS);
    this.timer = setInterval(() => this.store(), REPORT_MS).unref();
    this.store();
  }

  progressed(loop: number, task: string, progress: Progress): void {
    this.loops.set(loop, { task, progress });
    this.isStale = true;
  }

  failed(task: string, { index, node, error }: Failure): void {
    this.noteFailure(node, `Task "${task}" failed for item ${index}: ${error.message}`);
  }

  ended(loop: number): void {
    const { done = 0, failed = 0, total = done } = this.loops.get(loop)?.progress ?? {};
    this.past.done += done;
    this.past.failed += failed;
    this.past.total += total;
    if (this.loops.delete(loop)) this.isStale = true;
  }

  noteFailure(node: string | null, message: string): void {
    this.record = withFailure(this.record, node, message);
    this.isStale = true;
  }

  countAgents(change: number): void {
    this.record.agents += change;
    this.isStale = true;
  }

  print(stream: OutputStream, chunk: Uint8Array | string): void {
    this.log.add(stream, chunk);
  }

  /** Says how the job is going to end. The first word counts; with none, it is done. */
  conclude(state: JobState, exitCode: number | null): void {
    this.ending ??= { state, exitCode };
  }

  /** Stores the last of it. The caller bounds the wait. */
  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.storing;
    const { state, exitCode } = this.ending ?? { state: 'done', exitCode: 0 };
    await this.log.flush();
    // A detached job has ended when its process has, and its visor says so.
    const isDetached = this.record.folder !== null;
    await this.board.write(isDetached ? this.current() : endJobRecord(this.current(), state, exitCode));
  }

  private store(): void {
    if (this.storing) return;
    const writing = this.isStale ? this.board.write(this.current()) : undefined;
    this.isStale = false;
    this.storing = Promise.allSettled([writing, this.log.flush()]).then(([written]) => {
      if (written.status === 'rejected') this.isStale = true;
      this.storing = undefined;
    });
  }

  private current(): JobRecord {
    const loops = [...this.loops.values()].map(({ task, progress: { done, failed, total } }) => ({
      task: task.slice(0, 100),
      done,
      failed,
      total: total ?? null,
    }));
    const sum = (field: 'done' | 'failed' | 'total'): number =>
      loops.reduce((all, loop) => all + (loop[field] ?? 0), 0);
    return {
      ...this.record,
      done: this.past.done + sum('done'),
      failed: this.past.failed + sum('failed'),
      total: loops.some(({ total }) => total === null) ? null : this.past.total + sum('total'),
      loops: loops.slice(0, MAX_LISTED),
    };
  }
}
