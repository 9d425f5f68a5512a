import { setTimeout as sleep } from 'node:timers/promises';
import {
  type ControlPlane,
  decodeLastReport,
  type LastReport,
  storeLastReport,
  waitForMasterToLeave,
} from '@taskvisor/control';

const MAX_KEPT_BYTES = 64 * 1024 * 1024;
const MAX_KEPT_REPORTS = 1000;
const RETRY_MS = 1000;

/** The last reports of masters that ended while NATS was away, until it is back or this visor stops. */
export class KeptReports {
  private readonly kept = new Set<{ job: string; stored: Promise<void> }>();
  private keptBytes = 0;

  constructor(
    private readonly board: ControlPlane['jobs'],
    private readonly closing: AbortSignal,
    private readonly log: (line: string) => void,
  ) {}

  jobs(): string[] {
    return [...this.kept].map(({ job }) => job);
  }

  /** False if it is no report of this job, or there is no room for it. */
  keep(job: string, bytes: Uint8Array): boolean {
    const { length } = bytes;
    const hasRoom = this.kept.size < MAX_KEPT_REPORTS && this.keptBytes + length <= MAX_KEPT_BYTES;
    const report = hasRoom ? decodeLastReport(bytes, job) : undefined;
    if (report === undefined) return false;
    this.log(`job ${job} left its last report here, until NATS is back`);
    const entry = { job, stored: this.store(report) };
    this.kept.add(entry);
    this.keptBytes += length;
    void entry.stored.then(() => {
      this.kept.delete(entry);
      this.keptBytes -= length;
    });
    return true;
  }

  /** After `closing` is aborted, it resolves when the attempts under way are over. */
  async settled(): Promise<void> {
    await Promise.all([...this.kept].map(({ stored }) => stored));
  }

  private async store(report: LastReport): Promise<void> {
    const { id, ended } = report.record;
    let problem = '';
    do {
      try {
        await waitForMasterToLeave(this.board, id);
        const stored = await this.board.read(id);
        // The master may have got through after all, even with a later report, and so may another visor.
        const isStored = stored?.ended && !stored.interim && stored.ended >= (ended ?? '');
        return isStored ? undefined : await storeLastReport(this.board, report);
      } catch (error) {
        problem = (error as Error).message;
        await sleep(RETRY_MS, undefined, { signal: this.closing }).catch(() => {});
      }
    } while (!this.closing.aborted);
    this.log(`job ${id} has no last report in the cluster: ${problem}`);
  }
}
