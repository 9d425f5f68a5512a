import { renameSync, writeFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { log, waitAtMost } from '@taskvisor/base';
import { encodeLastReport, type LastReport, NATS_ALONE_MS, storeOrHandOver } from '@taskvisor/control';
import type { Heartbeats } from './heartbeats.js';
import type { JobReport } from './job-report.js';
import { atProcessExit } from './process-exit.js';

// Closing never waits long for a NATS that may be gone.
const CLOSE_MS = 3000;
// An exit has to connect first.
const EXIT_MS = 5000;
const HURRIED_EXIT_MS = 500;

export interface JobEndingOptions {
  report: JobReport;
  heartbeats: Heartbeats;
  /** Starts another thread, when the job's own has ended. */
  newHeartbeats(): Heartbeats;
  /** Resolves once a kill that the master has missed, if there is one, has taken effect. */
  checkKill(): Promise<void>;
  /** Where the visor of a detached master looks for its last report. */
  reportFile: string | undefined;
}

/**
 * Makes sure that the cluster learns how a job ended, whether it is closed or its process exits. The last report goes
 * to NATS, or else to visors, which store it when they can. If neither works, the user is told.
 */
export class JobEnding {
  private state: 'open' | 'reported' | 'failed' = 'open';
  private followsProcess = false;
  private exitMs = EXIT_MS;
  private reporting: Promise<void> | undefined;
  private readonly lastOutputs: Promise<void>[] = [];
  private readonly forgetExit = atProcessExit((code) => this.onExit(code));

  constructor(private readonly options: JobEndingOptions) {}

  /**
   * For a process that runs only this job: what it prints after closing, and its exit code, are put in the record as it
   * exits.
   */
  followProcess(): void {
    this.followsProcess = true;
  }

  /** The user will not wait any longer for the process to exit. */
  hurry(): void {
    this.exitMs = HURRIED_EXIT_MS;
  }

  /**
   * Makes the last report, once, when every `lastOutput` that is given in this turn of the event loop has come. The
   * links to the visors must stay open until it resolves.
   */
  report(lastOutput?: Promise<void>): Promise<void> {
    if (lastOutput) this.lastOutputs.push(lastOutput);
    this.reporting ??= this.onClose();
    return this.reporting;
  }

  private async onClose(): Promise<void> {
    const { report, heartbeats, checkKill } = this.options;
    await nextTurn();
    await Promise.all([...this.lastOutputs, checkKill()]);
    await nextTurn();
    const last = report.end();
    let isSafe = this.leaveForVisor(last);
    const delivering = storeOrHandOver(report.store(last), () => heartbeats.handOver(last)).then((isDelivered) => {
      isSafe ||= isDelivered;
    });
    await waitAtMost(isSafe ? NATS_ALONE_MS : CLOSE_MS, delivering);
    this.settle(last, isSafe);
    if (!this.followsProcess) this.forgetExit();
  }

  // Nothing of this thread runs after it returns, so the heartbeat thread does the work.
  private onExit(code: number): (() => void) | undefined {
    const { report, heartbeats, newHeartbeats } = this.options;
    report.concludeByExit(code);
    if (this.state !== 'open' && !report.hasNews) return undefined;
    const last = report.end();
    const isSafe = this.leaveForVisor(last);
    if (this.state === 'failed') return undefined;
    const wait = (heartbeats.isRunning ? heartbeats : newHeartbeats()).deliver(last);
    const untilMs = performance.now() + Math.min(isSafe ? NATS_ALONE_MS : EXIT_MS, this.exitMs);
    return () => this.settle(last, wait(untilMs - performance.now()) || isSafe);
  }

  private leaveForVisor(last: LastReport): boolean {
    const { reportFile } = this.options;
    if (reportFile === undefined) return false;
    try {
      writeFileSync(`${reportFile}.new`, encodeLastReport(last));
      renameSync(`${reportFile}.new`, reportFile);
      return true;
    } catch {
      // The disk may be full. NATS may still take the report.
      return false;
    }
  }

  private settle({ record }: LastReport, isSafe: boolean): void {
    const shown = this.state === 'open' ? 'as incomplete' : 'as it was when its cluster was closed';
    this.state = isSafe ? 'reported' : 'failed';
    if (isSafe) return;
    log.warn(
      `The end of job ${record.id} could not be stored: NATS does not answer, and no visor took it over. ` +
        `"visor ps" and "visor logs" may show the job ${shown}.`,
    );
  }
}
