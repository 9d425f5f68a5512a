import type { JobStatus, NodeStatus, Operator, SilentNodeStatus } from '@taskvisor/control';
import type { NodeView, Snapshot } from './snapshot.js';
import { Throughput } from './throughput.js';

const READ_EVERY_MS = 1000;
// A server that hangs gives no error for a good while.
const STALE_MS = 5000;
const MAX_LISTED_JOBS = 50;
const MAX_GONE_NODES = 100;
const GONE_NODE_MS = 10 * 60_000;

/** Reads a cluster once a second, however many pages and scrapers look on. */
export class ClusterWatch {
  readonly throughput = new Throughput();
  nodes: NodeStatus[] = [];
  silent: SilentNodeStatus[] = [];
  jobs: JobStatus[] = [];
  private gone: (NodeView & { goneMs: number })[] = [];
  private updatedMs = 0;
  private failure: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;

  constructor(
    private readonly operator: Operator,
    private readonly title: string,
  ) {}

  /** Resolves after the first reading, and goes on until `stop`. */
  async start(): Promise<void> {
    const startedMs = performance.now();
    try {
      const [{ live, silent }, jobs] = await Promise.all([this.operator.roster(), this.operator.jobs()]);
      this.take(Date.now(), live, silent, jobs);
    } catch (error) {
      this.failure = (error as Error).message;
    }
    const restMs = Math.max(0, startedMs + READ_EVERY_MS - performance.now());
    if (!this.isStopped) this.timer = setTimeout(() => this.start(), restMs);
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  problem(): string | null {
    return (
      this.failure ?? (Date.now() - this.updatedMs > STALE_MS ? 'The cluster has not answered for a while.' : null)
    );
  }

  snapshot(afterSample: number): Snapshot {
    const running = this.jobs.filter(({ state }) => state === 'running');
    const ended = this.jobs.filter(({ state }) => state !== 'running');
    const listed = [...running, ...ended.slice(0, MAX_LISTED_JOBS)];
    return {
      title: this.title,
      nowMs: Date.now(),
      updatedMs: this.updatedMs,
      problem: this.problem(),
      nodes: [
        ...this.nodes.map((node) => ({ ...node, goneMs: null, problem: null })),
        ...this.silent.map((node) => ({ ...node, goneMs: Date.parse(node.lastSeen) })),
        ...this.gone,
      ],
      jobs: listed.map((job) => ({ ...job, perSecond: this.throughput.perSecond(job.id) })),
      unlistedJobs: this.jobs.length - listed.length,
      samples: this.throughput.samplesAfter(afterSample),
    };
  }

  private take(nowMs: number, nodes: NodeStatus[], silent: SilentNodeStatus[], jobs: JobStatus[]): void {
    const listed = new Set([...nodes, ...silent].map(({ name }) => name));
    this.gone = [...this.gone, ...this.nodes.map((node) => ({ ...node, goneMs: nowMs, problem: null }))]
      .filter(({ name, goneMs }) => !listed.has(name) && nowMs - goneMs < GONE_NODE_MS)
      .slice(-MAX_GONE_NODES);
    this.throughput.record(nowMs, jobs);
    this.nodes = nodes;
    this.silent = silent;
    this.jobs = jobs;
    this.updatedMs = nowMs;
    this.failure = undefined;
  }
}
