import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type NodeInfo, waitAtMost } from '@taskvisor/base';
import type { Shipment } from '@taskvisor/bundle';
import type { DetachedAccess, Token } from '@taskvisor/control';
import {
  type ControlPlane,
  grantJob,
  isKillOrder,
  NATS_ALONE_MS,
  newJobId,
  newJobRecord,
  openControlPlane,
  readKill,
  resolveOperatorToken,
  retryAfterStalls,
  usableMembers,
  watchKills,
} from '@taskvisor/control';
import type { Launcher } from '@taskvisor/core';
import { ClusterLauncher } from './cluster-launcher.js';
import { Heartbeats } from './heartbeats.js';
import { detachedCode, type JobCode, OperatorCode } from './job-code.js';
import { JobEnding } from './job-ending.js';
import { JobReport } from './job-report.js';

// Closing never waits long for a NATS that may be gone.
const INVALIDATE_MS = 3000;
const KILL_CHECK_MS = 500;
const PLANE_CLOSE_MS = 250;

export interface ClusterJobOptions {
  access: OperatorAccess | DetachedAccess;
  env: Record<string, string>;
  memoryMb?: number;
  silenceMs: number;
  /** The folder that holds `dist/pulse.cjs`, the heartbeat thread. */
  runtimeDir: string;
}

interface OperatorAccess {
  /** A saved name, a token or a token file. */
  cluster: string;
  /** The name of the program's file. */
  program: string;
  /** It may be packed while the cluster is being reached. If packing fails, every launch is refused with that error. */
  shipment: Promise<Shipment>;
}

export interface ClusterJob {
  /** Closing it closes the report too. */
  launcher: Launcher;
  report: JobReport;
  ending: JobEnding;
  /** What it reached the cluster with. */
  token: Token;
  /** Resolves if an operator kills the job. */
  killed: Promise<void>;
}

/** Reaches a cluster, and begins a job on it. A node gets the job with its first agent. */
export async function openClusterJob(options: ClusterJobOptions): Promise<ClusterJob> {
  const { access, env, memoryMb, silenceMs } = options;
  const closing = new AbortController();
  const { token, record, codeOn } = readAccess(access, closing.signal);
  const newHeartbeats = (): Heartbeats => new Heartbeats(options.runtimeDir, token);
  const heartbeats = newHeartbeats();
  const plane = await retryAfterStalls(() => openControlPlane(token)).catch(async (error) => {
    await heartbeats.close();
    throw error;
  });
  // Before the roster is awaited, so that NATS knows the job even if the program is busy from its first line.
  const report = new JobReport(plane.jobs, record);
  const { killed, kill, checkKill, stopWatching } = listenForKill(plane, record.id, report);
  try {
    const code = codeOn(plane);
    const { members, silent } = await retryAfterStalls(async () => {
      const { live, silent } = await plane.roster();
      return { members: usableMembers(live, silent), silent };
    });
    const first = [...members, ...silent.map(({ member }) => member)].map(({ node }) => node);
    const codeFor = (node: NodeInfo) => code.forNode(node, first);
    const reportFile = 'reportFile' in access ? access.reportFile : undefined;
    const ending = new JobEnding({ report, heartbeats, newHeartbeats, checkKill, reportFile });
    const meshKey = randomBytes(32);
    const job = { plane, heartbeats, codeFor, meshKey, env, memoryMb, silenceMs, report, ending, kill, checkKill };
    const launcher = new ClusterLauncher(job, closing, async (wasCodeRefused) => {
      stopWatching();
      await ending.report();
      const invalidating = wasCodeRefused && code.invalidate();
      await Promise.all([heartbeats.close(), invalidating && waitAtMost(INVALIDATE_MS, invalidating)]);
      await waitAtMost(PLANE_CLOSE_MS, plane.close());
    });
    for (const member of members) launcher.onAnnounced(member);
    for (const member of silent) launcher.onSilent(member);
    plane.watchMembers((member) => launcher.onAnnounced(member));
    return { launcher, report, ending, killed, token };
  } catch (error) {
    closing.abort();
    stopWatching();
    report.conclude('failed', 1);
    report.noteFailure(null, (error as Error).message);
    await waitAtMost(NATS_ALONE_MS, report.store(report.end()));
    await Promise.all([heartbeats.close(), waitAtMost(PLANE_CLOSE_MS, plane.close())]);
    throw error;
  }
}

function readAccess(access: ClusterJobOptions['access'], signal: AbortSignal) {
  if ('credential' in access) return { ...access, codeOn: () => detachedCode(access) };
  // A failure is reported when a launch needs the shipment. Until then it must not be an unhandled rejection.
  access.shipment.catch(() => {});
  const token = resolveOperatorToken(access.cluster);
  const record = newJobRecord({ id: newJobId(), program: access.program, master: hostname(), folder: null });
  const grant = (digest: string) => grantJob(token.operatorKey, digest, record.id);
  const codeOn = (plane: ControlPlane): JobCode => new OperatorCode(access.shipment, plane.code, grant, signal);
  return { token: token as Token, record, codeOn };
}

/** A kill comes through NATS, from a visor, or from the store if the master was away. */
function listenForKill(plane: ControlPlane, job: string, report: JobReport) {
  let kill = (): void => {};
  const killed = new Promise<void>((resolve) => {
    kill = () => {
      report.noteKilled();
      resolve();
    };
  });
  plane.jobs.serve(job, (payload) => isKillOrder(payload, job, plane) && kill());
  const checkKill = async (): Promise<void> => {
    const reading = readKill(plane, job).then((stored) => stored && kill());
    await waitAtMost(KILL_CHECK_MS, Promise.race([killed, reading]));
    // Those who wait for `killed` begin to close the job meanwhile.
    await nextTurn();
  };
  return { killed, kill, checkKill, stopWatching: watchKills(plane, () => [job], kill) };
}
