import { closedError } from '../errors.js';
import type { Launcher, NodeEvents } from '../launcher.js';
import { type LogLevel, log } from '../log.js';
import { type Labels, matches, type NodeInfo, noMatchingNode } from '../nodes.js';
import type { OutputCopy } from './agent-output.js';
import type { Placement } from './placement.js';
import { type AgentListener, RemoteAgent } from './remote-agent.js';

export interface JobSettings {
  agents: Placement;
  where: Labels | undefined;
  /** The program's arguments. */
  args: string[];
  logLevel: LogLevel;
  /** How long a loop waits for a node, once it has lost all that it could use. */
  nodeWaitMs: number;
  copyOutput?: OutputCopy | undefined;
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
  readonly parts = new Set<JobPart>();
  private readonly launcher: Launcher;
  private lastId = 0;
  private saidWhereIsIgnored = false;
  private closing: Promise<void> | undefined;

  constructor(launcher: Launcher, settings: JobSettings) {
    this.launcher = launcher;
    this.settings = settings;
    this.mode = launcher.mode;
    if (settings.where) this.requireMatch(launcher.nodes(), settings.where);
    launcher.watchNodes({
      joined: (node) => {
        if (this.accepts(node, settings.where)) for (const part of this.parts) part.joined(node);
      },
      lost: (name, error) => {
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

  accepts(node: NodeInfo, where: Labels | undefined): boolean {
    return this.mode === 'local' || matches(node, where);
  }

  launch(node: NodeInfo, listener: AgentListener): RemoteAgent {
    const { args, logLevel, copyOutput } = this.settings;
    return new RemoteAgent(this.launcher, { id: ++this.lastId, node, args, logLevel }, listener, copyOutput);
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
      this.closing = Promise.resolve().then(() => this.launcher.close());
      for (const part of this.parts) part.close();
      this.parts.clear();
    }
    return this.closing;
  }

  private requireMatch(nodes: NodeInfo[], where: Labels): NodeInfo[] {
    if (this.mode === 'local' && Object.keys(where).length > 0 && !this.saidWhereIsIgnored) {
      this.saidWhereIsIgnored = true;
      log.warn('"where" is ignored in local mode, which is one node named "local".');
    }
    const matching = nodes.filter((node) => this.accepts(node, where));
    if (matching.length === 0) throw noMatchingNode(nodes, where);
    return matching;
  }
}
