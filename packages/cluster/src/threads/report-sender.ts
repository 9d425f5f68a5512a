import { createPublicKey } from 'node:crypto';
import type { Token } from '@taskvisor/control';
import {
  Connection,
  encodeLastReport,
  type LastReport,
  openJobBoard,
  readKill,
  storeLastReport,
  storeOrHandOver,
} from '@taskvisor/control';
import type { Link } from '@taskvisor/wire';

// More than one, since the visor that runs NATS may be going down with it.
const REPORT_COPIES = 3;

/**
 * Sends a job's last report to NATS or to visors. It runs in the heartbeat thread, which still runs while the main
 * thread exits.
 */
export class ReportSender {
  /** The heartbeat links of the visors that can keep a report. */
  readonly visorLinks = new Set<Link>();
  private onReceipt: (() => void) | undefined;

  constructor(private readonly token: Token) {}

  /** Whether the report is safe. The caller bounds the wait. */
  deliver(report: LastReport): Promise<boolean> {
    return storeOrHandOver(this.store(report), () => this.handOver(report));
  }

  /** Resolves once a visor has the report. */
  async handOver(report: LastReport): Promise<void> {
    // The end of a detached job is for its own visor to store.
    const links = report.record.folder === null ? [...this.visorLinks].slice(-REPORT_COPIES) : [];
    if (links.length === 0) throw new Error('No visor can keep the report.');
    const bytes = encodeLastReport(report);
    for (const link of links) link.post(0, null, bytes);
    await new Promise<void>((resolve) => {
      this.onReceipt = resolve;
    });
  }

  /** Any message from a visor on a heartbeat link is the receipt for a report. */
  receipt(): void {
    this.onReceipt?.();
  }

  // The connection ends with the process.
  private async store({ record, log }: LastReport): Promise<void> {
    const { token } = this;
    const jobs = openJobBoard(await Connection.open(token));
    // A program that was busy from before a kill until its exit has not heard of it.
    const kill =
      token.kind === 'operator' &&
      (await readKill({ jobs, operatorKey: () => createPublicKey(token.operatorKey) }, record.id));
    await storeLastReport(jobs, { record: kill && !kill.wasLost ? { ...record, state: 'killed' } : record, log });
  }
}
