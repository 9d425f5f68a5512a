import { type ChildProcess, spawn } from 'node:child_process';
import { readFile, rm } from 'node:fs/promises';
import { constants } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Installed } from '@taskvisor/bundle';
import {
  type ControlPlane,
  type DetachOrder,
  decodeLastReport,
  endJobRecord,
  type JobRecord,
  LogWriter,
  type MasterSetup,
  newJobRecord,
  waitForMasterToLeave,
  withFailure,
} from '@taskvisor/control';
import { agentEnvironment, killGroup } from '@taskvisor/process';
import { VISOR_PROTOCOL } from '@taskvisor/wire';

const KILLED = 'The job was ended by "visor kill".';
const FLUSH_MS = 250;
// A master that is busy does not see SIGTERM.
const STOP_GRACE_MS = 2000;
// A child that left the process group can hold the pipes open for ever.
const LAST_OUTPUT_MS = 1000;

/** What a detached master needs from its visor. */
export interface MasterSite {
  plane: ControlPlane;
  node: string;
  nodeToken: string;
  /** The job's own. It stays, for the files that the job writes. */
  folder: string;
  /** Where the master leaves its last report, which NATS may not have taken. */
  reportFile: string;
  /** Aborted when the visor closes. */
  closing: AbortSignal;
  install(signal: AbortSignal): Promise<Installed>;
}

/** The master of a job on this node. Its visor keeps its log, and records how it ended. */
export class DetachedMaster {
  /** Of its shipment, which the cluster must not drop while it runs. */
  readonly digest: string;
  /** Resolves once the job has a record. */
  readonly recorded: Promise<void>;
  readonly exited: Promise<void>;
  /** Resolves when its end is stored too, or the visor has closed. */
  readonly ended: Promise<void>;
  private readonly stopping = new AbortController();
  private readonly log: LogWriter;
  private record: JobRecord;
  private exitCode = 1;
  private problem: string | undefined;
  private wasKilled = false;
  private hasExited = false;

  constructor(
    order: DetachOrder,
    private readonly brief: string,
    private readonly site: MasterSite,
  ) {
    const { jobs } = site.plane;
    this.digest = order.digest;
    this.record = newJobRecord({ id: order.job, program: order.program, master: site.node, folder: site.folder });
    this.log = new LogWriter(jobs, order.job);
    this.recorded = jobs.write(this.record);
    this.exited = this.recorded
      .then(() => this.run())
      .catch((error: Error) => {
        this.problem ??= `Node ${site.node} could not start the job. ${error.message}`;
      });
    this.ended = this.exited.then(() => this.recordEnd());
  }

  stop(reason: string): void {
    if (this.hasExited) return;
    this.problem ??= reason;
    this.stopping.abort();
  }

  /** Stops it for an operator. */
  kill(): void {
    this.wasKilled ||= !this.hasExited;
    this.stop(KILLED);
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    const { folder, nodeToken, reportFile } = this.site;
    const { cwd, entry, program, runtimeDir } = await this.site.install(signal).catch(async (error) => {
      await rm(folder, { recursive: true, force: true });
      throw error;
    });
    signal.throwIfAborted();
    this.record.folder = cwd;
    const child = spawn(process.execPath, [join(runtimeDir, 'dist', 'master.cjs')], {
      cwd,
      env: agentEnvironment(JSON.parse(this.brief).startEnv ?? {}),
      detached: true,
      windowsHide: true,
      // The last pipe is the watchdog's, which ends the process group when it closes.
      stdio: ['pipe', 'pipe', 'pipe', 'ignore', 'pipe'],
    });
    const setup: MasterSetup = {
      protocol: VISOR_PROTOCOL,
      nodeToken,
      record: this.record,
      entry,
      program,
      brief: this.brief,
      reportFile,
    };
    child.stdin?.on('error', () => {}).end(JSON.stringify(setup));
    for (const stream of ['stdout', 'stderr'] as const)
      child[stream]?.on('data', (chunk) => this.log.add(stream, chunk));
    await this.watch(child);
    // What is left is the program, the files that it came with, and those that it wrote.
    await rm(runtimeDir, { recursive: true, force: true }).catch(() => {});
  }

  private async watch(child: ChildProcess): Promise<void> {
    let isFlushing = false;
    const flusher = setInterval(async () => {
      if (isFlushing) return;
      isFlushing = true;
      await this.log.flush().catch(() => {});
      isFlushing = false;
    }, FLUSH_MS);
    let killer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      child.kill('SIGTERM');
      killer = setTimeout(() => child.kill('SIGKILL'), STOP_GRACE_MS);
    };
    this.stopping.signal.addEventListener('abort', stop);
    const closed = new Promise((resolve) => child.once('close', resolve));
    try {
      const [code, signal] = await new Promise<[number | null, NodeJS.Signals | null]>((resolve, reject) => {
        child.on('error', reject).once('exit', (...exit) => resolve(exit));
      });
      this.hasExited = true;
      this.exitCode = signal === null ? (code ?? 1) : 128 + constants.signals[signal];
      if (signal !== null) this.problem ??= `The master was ended by ${signal}.`;
      killGroup(child);
      await Promise.race([closed, sleep(LAST_OUTPUT_MS, undefined, { ref: false })]);
    } finally {
      this.stopping.signal.removeEventListener('abort', stop);
      clearInterval(flusher);
      clearTimeout(killer);
      for (const pipe of child.stdio) pipe?.destroy();
    }
  }

  // It outlasts an outage of NATS, since nobody else knows how the job ended.
  private async recordEnd(): Promise<void> {
    const { plane, node, closing } = this.site;
    const { id, folder } = this.record;
    const ended = new Date().toISOString();
    const reported = await this.takeLastReport();
    // The master may have heard an order that this visor missed.
    const wasKilled = this.wasKilled || reported?.outcome?.byOperator === true;
    const state = wasKilled ? 'killed' : this.exitCode === 0 ? 'done' : 'failed';
    const problem = { killed: KILLED, failed: this.problem, done: undefined }[state];
    if (problem !== undefined) this.log.add('stderr', `visor: ${problem}\n`);
    let wasNatsAway = false;
    do {
      try {
        await this.log.flush();
        await waitForMasterToLeave(plane.jobs, id);
        const stored = reported ?? (await plane.jobs.read(id)) ?? this.record;
        // A master of the first release does not say which of its records is the last.
        const interim = stored.interim || (wasNatsAway && reported === undefined) || undefined;
        const last = { ...stored, folder, interim, outcome: undefined, lastLogPart: this.log.lastPart };
        const told = problem === undefined || wasKilled ? last : withFailure(last, node, problem);
        return await plane.jobs.write({ ...endJobRecord(told, state, this.exitCode), ended });
      } catch {
        wasNatsAway = true;
        await sleep(1000, undefined, { signal: closing }).catch(() => {});
      }
    } while (!closing.aborted);
  }

  private async takeLastReport(): Promise<JobRecord | undefined> {
    const { reportFile } = this.site;
    const bytes = await readFile(reportFile).catch(() => undefined);
    await rm(reportFile, { force: true }).catch(() => {});
    return bytes && decodeLastReport(bytes, this.record.id)?.record;
  }
}
