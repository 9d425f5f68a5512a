import { randomBytes } from 'node:crypto';
import type { Shipment } from '@taskvisor/bundle';
import type { AgentEvents, AgentHandle, Launcher, MeshMember, NodeEvents, NodeInfo } from '@taskvisor/core';
import { VisorError } from '@taskvisor/wire';
import { type ControlPlane, openControlPlane } from '../control/control-plane.js';
import type { Member } from '../control/member.js';
import { resolveOperatorToken } from '../trust/token-source.js';
import { grantJob, type JobCredential } from './launch-command.js';
import { planMesh } from './mesh-plan.js';
import { type Job, NodeSession } from './node-session.js';
import { Pulses } from './pulses.js';
import { retryAfterStalls } from './stalls.js';
import { uploader } from './upload.js';

const PLANE_CLOSE_MS = 250;

export interface ClusterLauncherOptions {
  /** A saved name, a token or a token file. */
  cluster: string;
  /** It may be packed while the cluster is being reached. If packing fails, every launch is refused with that error. */
  shipment: Promise<Shipment>;
  env: Record<string, string>;
  memoryMb?: number;
  silenceMs: number;
  /** The folder that holds `dist/pulse.cjs`. */
  runtimeDir: string;
}

/** Reaches a cluster, and gives the launcher for one job on it. A node gets the job with its first agent. */
export async function openClusterLauncher(options: ClusterLauncherOptions): Promise<Launcher> {
  const { env, memoryMb, silenceMs } = options;
  // Until a launch asks for it, a failure has nobody to go to.
  options.shipment.catch(() => {});
  const token = resolveOperatorToken(options.cluster);
  const pulses = new Pulses(options.runtimeDir);
  const closing = new AbortController();
  let plane: ControlPlane | undefined;
  try {
    const opened = await retryAfterStalls(() => openControlPlane(token));
    plane = opened;
    const upload = uploader(options.shipment, opened.code, closing.signal);
    let granted: JobCredential | undefined;
    const credential = async () => {
      const { digest } = await upload();
      granted ??= grantJob(token.operatorKey, digest);
      return granted;
    };
    credential().catch(() => {});
    const members = await retryAfterStalls(async () => {
      const found = await opened.members();
      if (found.length > 0) return found;
      throw new VisorError(
        'NO_NODES',
        'The cluster has no nodes. Run "visor join <node token>" on a server to add one.',
      );
    });
    const job = { plane, pulses, credential, meshKey: randomBytes(32), env, memoryMb, silenceMs };
    const launcher = new ClusterLauncher(job, closing);
    for (const member of members) launcher.meet(member);
    opened.watchMembers((member) => launcher.meet(member));
    return launcher;
  } catch (error) {
    closing.abort();
    await Promise.all([pulses.close(), plane && leave(plane)]);
    throw error;
  }
}

class ClusterLauncher implements Launcher {
  readonly mode = 'distributed';
  private listener: NodeEvents | undefined;
  private closed: Promise<void> | undefined;
  private readonly members = new Map<string, Member>();
  private readonly sessions = new Map<string, NodeSession>();

  constructor(
    private readonly job: Job,
    private readonly closing: AbortController,
  ) {}

  nodes(): NodeInfo[] {
    return [...this.members.values()]
      .map(({ node }) => node)
      .sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  }

  watchNodes(listener: NodeEvents): void {
    this.listener = listener;
  }

  launch(id: number, node: string, events: AgentEvents): AgentHandle {
    const member = this.members.get(node);
    if (this.closing.signal.aborted || member === undefined) {
      const error = new VisorError('NODE_LOST', `Node ${node} is not in the cluster.`);
      queueMicrotask(() => events.ended(this.closing.signal.aborted ? { kind: 'killed' } : { kind: 'lost', error }));
      return { takeBack() {}, kill() {} };
    }
    let session = this.sessions.get(node);
    // A node that refused the job is asked again, since the cause may have been mended.
    if (session === undefined || session.isEnded) {
      session = new NodeSession(member, this.job, (error) => this.lose(member, error));
      this.sessions.set(node, session);
    }
    return session.launch(id, events);
  }

  planMesh(members: readonly MeshMember[]): unknown[] {
    return planMesh(members, (node) => this.sessions.get(node)?.route);
  }

  close(): Promise<void> {
    this.closing.abort();
    this.closed ??= Promise.all([this.closeSessions(), leave(this.job.plane)]).then(() => {});
    return this.closed;
  }

  /** Takes note of a visor's announcement. */
  meet(member: Member): void {
    if (this.closing.signal.aborted) return;
    const { name } = member.node;
    const known = this.members.get(name);
    // The end of a session that is going on is for its own links to tell: an announcement may be late, or false.
    const isInSession = this.sessions.get(name)?.isEnded === false;
    if (known !== undefined && known.instance !== member.instance && !isInSession) this.lose(known, restarted(name));
    const isNew = !this.members.has(name);
    this.members.set(name, member);
    if (isNew) this.listener?.joined(member.node);
  }

  private lose({ node, instance }: Member, error: Error): void {
    if (this.closing.signal.aborted) return;
    const latest = this.members.get(node.name);
    this.members.delete(node.name);
    this.sessions.delete(node.name);
    this.listener?.lost(node.name, error);
    // Its successor has announced itself already. It joins once the lost agents have had their `ended`.
    if (latest !== undefined && latest.instance !== instance) queueMicrotask(() => this.meet(latest));
  }

  private async closeSessions(): Promise<void> {
    await Promise.all([...this.sessions.values()].map((session) => session.close()));
    await this.job.pulses.close();
  }
}

function restarted(name: string): VisorError {
  return new VisorError('NODE_LOST', `Node ${name} was lost: its visor started again.`);
}

/** Closes the control plane, without waiting long for a NATS that may be gone. */
function leave(plane: ControlPlane): Promise<void> {
  return new Promise((resolve) => {
    const done = () => {
      clearTimeout(timer);
      resolve();
    };
    const timer = setTimeout(done, PLANE_CLOSE_MS);
    plane.close().then(done, done);
  });
}
