import type { ErrorCode, NodeInfo } from '@taskvisor/base';
import { VisorError } from '@taskvisor/base';
import type { ClusterMember } from '@taskvisor/control';
import { compareNames, type SilentMember, silenceError } from '@taskvisor/control';
import type { AgentEvents, AgentHandle, Launcher, MeshMember, NodeEvents, SilentNode } from '@taskvisor/core';
import { planMesh } from '../links/mesh-plan.js';
import { MissedNodes } from './missed-nodes.js';
import { NodeSession, type SessionJob } from './node-session.js';

const CODE_FAULTS: string[] = ['BAD_SHIPMENT', 'CODE_MISSING'] satisfies ErrorCode[];

/** Starts a job's agents on the nodes of a cluster, and follows which nodes there are. */
export class ClusterLauncher implements Launcher {
  readonly mode = 'distributed';
  private listener: NodeEvents | undefined;
  private wasCodeRefused = false;
  private closed: Promise<void> | undefined;
  private readonly members = new Map<string, ClusterMember>();
  /** The members' names in order, until one comes or goes. The pool asks for them whenever an agent ends. */
  private names: string[] | undefined;
  /** The members that take no new work. */
  private readonly draining = new Set<string>();
  private readonly sessions = new Map<string, NodeSession>();
  private readonly missed = new MissedNodes(() => this.job.plane.rosterNames());

  constructor(
    private readonly job: SessionJob,
    private readonly closing: AbortController,
    private readonly leave: (wasCodeRefused: boolean) => Promise<void>,
  ) {}

  nodes(): NodeInfo[] {
    this.names ??= [...this.members.keys()].sort(compareNames);
    return this.names
      .filter((name) => !this.draining.has(name))
      .map((name) => (this.members.get(name) as ClusterMember).node);
  }

  silentNodes(): SilentNode[] {
    return this.missed.list('silent');
  }

  vanishedNodes(): SilentNode[] {
    return this.missed.list('vanished');
  }

  maxAgents(node: string): number {
    return this.members.get(node)?.status.maxAgents ?? 0;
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
    // A node that refused the job is asked again, since the cause may have been fixed.
    if (session === undefined || session.isEnded) {
      session = new NodeSession(member, this.job, {
        lost: (error, hadAgents) => this.lose(member, hadAgents || !this.draining.has(node) ? error : undefined),
        draining: (on) => this.setDraining(member.node, on),
      });
      this.sessions.set(node, session);
    }
    const { report } = this.job;
    report.countAgents(1);
    return session.launch(id, {
      ...events,
      ended: (exit) => {
        if (exit.kind === 'refused') this.wasCodeRefused ||= CODE_FAULTS.includes((exit.error as VisorError).code);
        report.countAgents(-1);
        if (exit.kind === 'died' || exit.kind === 'refused') report.noteFailure(node, exit.error.message);
        events.ended(exit);
      },
    });
  }

  planMesh(members: readonly MeshMember[]): unknown[] {
    return planMesh(members, (node) => this.sessions.get(node)?.route);
  }

  close(): Promise<void> {
    this.closing.abort();
    this.missed.close();
    this.closed ??= Promise.all([...this.sessions.values()].map((session) => session.close())).then(() =>
      this.leave(this.wasCodeRefused),
    );
    return this.closed;
  }

  /** Records a visor that did not answer as the job began. One that was drained would have had no work anyway. */
  onSilent(silent: SilentMember): void {
    const { node, status } = silent.member;
    if (!status.draining)
      this.missed.add(node, silenceError(silent), silent.kind === 'vanished' ? 'vanished' : 'silent');
  }

  /** Handles a visor's announcement. One that says that it has left counts as draining. */
  onAnnounced(member: ClusterMember): void {
    if (this.closing.signal.aborted) return;
    const { name } = member.node;
    const known = this.members.get(name);
    // While a session is open, only its own links can end it: an announcement may be late, or false.
    const isInSession = this.sessions.get(name)?.isEnded === false;
    if (known !== undefined && known.instance !== member.instance && !isInSession) this.lose(known, restarted(name));
    this.missed.delete(name);
    if (!this.members.has(name)) {
      if (member.left) return;
      this.draining.add(name);
      this.names = undefined;
    }
    this.members.set(name, member);
    if (isInSession) return;
    this.setDraining(member.node, member.status.draining);
    if (member.left) this.lose(member, undefined);
  }

  private setDraining(node: NodeInfo, on: boolean): void {
    if (on === this.draining.has(node.name) || this.closing.signal.aborted) return;
    if (on) {
      this.draining.add(node.name);
      this.listener?.draining(node.name);
    } else {
      this.draining.delete(node.name);
      this.listener?.joined(node);
    }
  }

  /** With no error, the node left after it had drained or with nothing of this job, which is no loss. */
  private lose({ node, instance }: ClusterMember, error: Error | undefined): void {
    if (this.closing.signal.aborted) return;
    const latest = this.members.get(node.name);
    this.members.delete(node.name);
    this.names = undefined;
    this.sessions.delete(node.name);
    if (error) {
      if (!latest?.left && !this.draining.has(node.name)) this.missed.add(node, error, 'silent');
      this.job.report.noteFailure(node.name, error.message);
      this.listener?.lost(node.name, error);
    }
    // Its successor has announced itself already. It joins once the lost agents have had their `ended`.
    if (latest !== undefined && latest.instance !== instance) queueMicrotask(() => this.onAnnounced(latest));
  }
}

function restarted(name: string): VisorError {
  return new VisorError('NODE_LOST', `Node ${name} was lost: its visor started again.`);
}
