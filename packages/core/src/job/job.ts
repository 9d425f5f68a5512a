import {
  closedError,
  type Labels,
  type LogLevel,
  log,
  matches,
  type NodeInfo,
  noMatchingNode,
  VisorError,
} from '@taskvisor/base';
import { checkCaps, type Placement, place } from '../definitions/placement.js';
import type { Launcher, NodeEvents, SilentNode } from '../protocol/launcher.js';
import { DurableState } from '../state/durable-state.js';
import type { Store } from '../state/store.js';
import type { StoreUse } from '../state/store-use.js';
import type { OutputCopy } from './agent-output.js';
import { FailureTally } from './failure-tally.js';
import { JobAgents } from './job-agents.js';
import type { AgentListener, RemoteAgent } from './remote-agent.js';

// Past this, one more warning says that there are others.
const MAX_WARNINGS = 100;

export interface JobSettings {
  agents: Placement;
  where: Labels | undefined;
  /** The program's arguments. */
  args: string[];
  logLevel: LogLevel;
  /** How long a loop waits for a node, once it has lost all that it could use. */
  nodeWaitMs: number;
  store: Store;
  /** Shared with the master's other jobs, if it can have any. */
  storeUse?: StoreUse | undefined;
  /** Changes with the program's code. Checkpoints keep it. */
  codeDigest?: string | (() => string) | undefined;
  copyOutput?: OutputCopy | undefined;
  failures?: FailureTally | undefined;
}

/** A part of a job that has agents of its own. */
export interface JobPart extends Omit<NodeEvents, 'draining'>, Partial<Pick<NodeEvents, 'draining'>> {
  /** Settles all that is pending. The job then ends the agents. */
  close(): void;
}

/** What all the parts of a job share: its nodes, the ids of its agents, and its end. */
export class Job {
  readonly settings: JobSettings;
  readonly mode: Launcher['mode'];
  readonly state: DurableState;
  readonly failures: FailureTally;
  readonly parts = new Set<JobPart>();
  private readonly launcher: Launcher;
  /** Nodes that the job could use, and that have not come back. */
  private readonly lostNodes = new Map<string, SilentNode>();
  /** Every node that the job has had, by name. */
  private readonly known = new Map<string, NodeInfo>();
  private readonly agents: JobAgents;
  private readonly warned = new Set<string>();
  private closing: Promise<void> | undefined;

  constructor(launcher: Launcher, settings: JobSettings) {
    this.launcher = launcher;
    this.settings = settings;
    this.mode = launcher.mode;
    this.state = new DurableState(settings.store, settings.storeUse);
    this.failures = settings.failures ?? new FailureTally();
    if (settings.where) this.requireMatch(launcher.nodes(), settings.where);
    this.checkCaps(settings.agents, this.nodes());
    const { known } = this;
    for (const node of this.nodes()) known.set(node.name, node);
    const warnOnce = (key: string, text: string): void => this.warnOnce(key, text);
    this.agents = new JobAgents(launcher, { copyOutput: settings.copyOutput, warnOnce }, this.state.use.cacheNews);
    launcher.watchNodes({
      joined: (node) => {
        this.lostNodes.delete(node.name);
        if (!this.accepts(node, settings.where)) return;
        known.set(node.name, node);
        for (const part of this.parts) part.joined(node);
      },
      lost: (name, error) => {
        const node = known.get(name);
        if (node) this.lostNodes.set(name, { node, error });
        for (const part of this.parts) part.lost(name, error);
      },
      draining: (name) => {
        for (const part of this.parts) part.draining?.(name);
      },
    });
  }

  /** The living nodes that the job may use. */
  nodes(): NodeInfo[] {
    return this.launcher.nodes().filter((node) => this.accepts(node, this.settings.where));
  }

  /** Those of them that match; there must be one. */
  nodesWhere(where: Labels | undefined): NodeInfo[] {
    return this.requireMatch(this.nodes(), where ?? {});
  }

  /** Refuses a `where` that no node could meet. One that is lost, drained or silent may come back, and loops wait. */
  checkWhere(where: Labels): void {
    const away = [...this.known.values(), ...this.silentNodes(where).map(({ node }) => node)];
    if (this.mode === 'local' || !away.some((node) => matches(node, where))) this.nodesWhere(where);
  }

  /** The matching nodes that should be there, and do not answer. */
  silentNodes(where: Labels | undefined): SilentNode[] {
    const silent = this.launcher.silentNodes?.() ?? [];
    return silent.filter(({ node }) => this.accepts(node, this.settings.where) && this.accepts(node, where));
  }

  /** Warns of the matching nodes that are gone, and may have been stopped on purpose. */
  warnOfVanishedNodes(where: Labels | undefined): void {
    for (const { node, error } of this.launcher.vanishedNodes?.() ?? []) {
      if (!this.accepts(node, this.settings.where) || !this.accepts(node, where)) continue;
      this.warnOnce(`vanished ${node.name}`, `onEachNode leaves a node out. ${error.message}`);
    }
  }

  /** Warns, unless the job has done so under this key before. */
  warnOnce(key: string, text: string): void {
    if (this.warned.has(key) || this.warned.size > MAX_WARNINGS) return;
    this.warned.add(key);
    log.warn(
      this.warned.size > MAX_WARNINGS ? `After ${MAX_WARNINGS} warnings, the job's others are not shown.` : text,
    );
  }

  accepts(node: NodeInfo, where: Labels | undefined): boolean {
    return this.mode === 'local' || matches(node, where);
  }

  /** Throws `TOO_MANY_AGENTS` if a placement can never fit on these nodes. */
  checkCaps(placement: Placement, nodes: NodeInfo[]): void {
    const remedy = this.mode === 'local' ? 'Ask for fewer.' : "Ask for fewer, or raise the visors' --max-agents.";
    checkCaps(placement, nodes, ({ name }) => this.launcher.maxAgents(name), remedy);
  }

  /** The node of each agent that a placement lacks, as far as the nodes' caps allow. */
  place(placement: Placement, nodes: NodeInfo[], counts?: ReadonlyMap<string, number>): NodeInfo[] {
    return place(placement, nodes, counts, ({ name }) => this.launcher.maxAgents(name));
  }

  launch(node: NodeInfo, listener: AgentListener): RemoteAgent {
    const { args, logLevel, store } = this.settings;
    const storeFolder = store.address.kind === 'local' ? store.address.folder : undefined;
    return this.agents.launch({ node, args, logLevel, storeFolder }, listener);
  }

  planMesh(agents: RemoteAgent[]): unknown[] {
    return this.launcher.planMesh(agents.map(({ id, node }) => ({ agent: id, node: node.name })));
  }

  get isClosed(): boolean {
    return this.closing !== undefined;
  }

  checkOpen(): void {
    if (this.closing) throw closedError();
  }

  close(): Promise<void> {
    if (this.closing === undefined) {
      this.closing = Promise.resolve().then(async () => {
        await Promise.all([this.agents.close(), this.state.close()]);
      });
      for (const part of this.parts) part.close();
      this.parts.clear();
    }
    return this.closing;
  }

  private requireMatch(nodes: NodeInfo[], where: Labels): NodeInfo[] {
    if (this.mode === 'local' && Object.keys(where).length > 0) {
      this.warnOnce('where', '"where" is ignored in local mode, which is one node named "local".');
    }
    const matching = nodes.filter((node) => this.accepts(node, where));
    if (matching.length > 0) return matching;
    const lost = [...(this.launcher.silentNodes?.() ?? []), ...this.lostNodes.values()].findLast(({ node }) =>
      this.accepts(node, where),
    );
    if (lost === undefined) throw noMatchingNode(nodes, where);
    const message = `No node is left for this. ${lost.error.message} See "visor nodes".`;
    throw new VisorError('NODE_LOST', message, { cause: lost.error });
  }
}
