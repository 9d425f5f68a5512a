import type { OutputStream } from '@taskvisor/base';
import { LeanMap, markInternal } from '@taskvisor/base';
import type { JobBoard, LastReport } from '@taskvisor/control';
import { endJobRecord, type JobRecord, type JobState, LogWriter, MAX_LISTED, withFailure } from '@taskvisor/control';
import type { Failure, LoopObserver, Progress } from '@taskvisor/core';

const REPORT_MS = 500;
// The cluster forgets the record that was written longest ago, which must not be that of a quiet job that runs.
const REFRESH_MS = 60_000;
// About 1 MB. A master that prints faster than NATS stores should not wait at its end for more than that.
const LOG_BACKLOG_PARTS = 32;
const DONE = { state: 'done', exitCode: 0 } as const;

/** Keeps the record and the log of a job up to date, for its master. Without NATS it just falls behind. */
export class JobReport implements LoopObserver {
  private readonly log: LogWriter;
  private readonly loops = new LeanMap<number, { task: string; progress: Progress }>();
  private readonly past = { done: 0, failed: 0, total: 0 };
  private readonly timer: NodeJS.Timeout;
  private ending: { state: JobState; exitCode: number | null } | undefined;
  private wasKilled = false;
  private isStale = true;
  private writtenMs = 0;
  private hasChangedSinceEnd = false;
  private storing: Promise<void> | undefined;

  constructor(
    private readonly board: JobBoard,
    private record: JobRecord,
  ) {
    this.log = new LogWriter(board, record.id, LOG_BACKLOG_PARTS);
    this.timer = markInternal(setInterval(() => this.storeInterim(), REPORT_MS)).unref();
    this.storeInterim();
  }

  /** Whether there is more output, or another ending, than `end` last gave. */
  get hasNews(): boolean {
    return this.hasChangedSinceEnd;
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
    if (chunk.length > 0) this.hasChangedSinceEnd = true;
  }

  /** An operator has killed the job, and that is how it ends, whatever the program goes on to do. */
  noteKilled(): void {
    this.wasKilled = true;
  }

  /** Says how the job is going to end. The last call counts; with none, the job is `done`. */
  conclude(state: JobState, code: number | null): void {
    const exitCode = code === null ? null : exitStatus(code);
    const before = this.ending ?? (this.record.folder === null ? DONE : undefined);
    if (state !== before?.state || exitCode !== before.exitCode) this.hasChangedSinceEnd = true;
    this.ending = { state, exitCode };
  }

  concludeByExit(code: number): void {
    this.conclude(this.ending?.state === 'killed' ? 'killed' : exitStatus(code) === 0 ? 'done' : 'failed', code);
  }

  /** Stops the regular writes, and gives all that is left to store. */
  end(): LastReport {
    clearInterval(this.timer);
    this.hasChangedSinceEnd = false;
    const { wasKilled, ending } = this;
    const state = wasKilled ? 'killed' : (ending ?? DONE).state;
    const exitCode = ending ? ending.exitCode : wasKilled ? null : 0;
    // A detached job has ended when its process has, and its visor says so.
    if (this.record.folder !== null) {
      const outcome = ending && { state, exitCode, ended: new Date().toISOString(), byOperator: wasKilled };
      return { record: { ...this.current(), outcome }, log: [] };
    }
    const record = { ...endJobRecord(this.current(), state, exitCode), lastLogPart: this.log.lastPart };
    return { record, log: this.log.backlog() };
  }

  /** Stores what `end` gave. The caller bounds the wait. */
  async store({ record }: LastReport): Promise<void> {
    await this.storing;
    await this.log.flush();
    await this.board.write(record);
  }

  private storeInterim(): void {
    if (this.storing) return;
    const isDue = this.isStale || performance.now() - this.writtenMs > REFRESH_MS;
    const writing = isDue ? this.board.write({ ...this.current(), interim: true }) : undefined;
    if (isDue) this.writtenMs = performance.now();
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

/** An exit code as the parent of this process sees it. */
function exitStatus(code: number): number {
  return process.platform === 'win32' ? code >>> 0 : code & 0xff;
}
