import type { NodeInfo, OutputStream } from '@taskvisor/base';
import type { AgentExit, Claim, TakenBack } from '@taskvisor/process';
import type { Transport } from '@taskvisor/wire';
import type { MeshMember } from './mesh.js';

/** Starts and watches a job's agents somewhere: in threads, in child processes, or on the nodes of a cluster. */
export interface Launcher {
  readonly mode: 'local' | 'distributed';
  /** The nodes that are alive as far as is known now, by name, whatever their labels. */
  nodes(): NodeInfo[];
  /** The nodes that should be there, and did not answer or have been lost since. None of them is among `nodes()`. */
  silentNodes?(): SilentNode[];
  /** The nodes that no longer answer, and whose visors are too old to have said whether they left on purpose. */
  vanishedNodes?(): SilentNode[];
  /** The most agents that a node runs, for all jobs together. */
  maxAgents(node: string): number;
  /** Sets the one listener, which is called after `nodes()` has changed. */
  watchNodes(listener: NodeEvents): void;
  /** Starts an agent. It never throws, and no event comes before it has returned. */
  launch(id: number, node: string, events: AgentEvents): AgentHandle;
  /**
   * Prepares direct links between agents that are all linked to the master. Gives a value for each of them, in order,
   * which it passes to its host's `joinMesh`. One may dial another that has not joined yet.
   */
  planMesh(members: readonly MeshMember[]): unknown[];
  /** Ends every agent and its child processes. Resolves once each has had its `ended`. Safe to repeat. */
  close(): Promise<void>;
}

export interface SilentNode {
  node: NodeInfo;
  /** Names the node, and says what is known of it. */
  error: Error;
}

export interface NodeEvents {
  joined(node: NodeInfo): void;
  /** Comes before the `ended` of that node's agents. A visor that comes back has `joined` again. */
  lost(name: string, error: Error): void;
  /** It takes no new work, and is no longer among the nodes. Its agents live on. `joined` undoes it. */
  draining(name: string): void;
}

export interface AgentEvents {
  /** The way to the agent is open. At most once. The launcher ends an agent whose transport has closed. */
  linked(transport: Transport): void;
  /** Bytes as the agent wrote them. `done` says that they are dealt with: a slow reader slows the agent. */
  printed(stream: OutputStream, chunk: Uint8Array, done: () => void): void;
  /** Exactly once, and last: after all that the agent printed, and all that arrived on its transport. */
  ended(exit: AgentExit): void;
}

export interface AgentHandle {
  /** Calls `Scoreboard.takeBack` from another thread than the agent's. If the agent ends first, `answer` is never called. */
  takeBack(claim: Claim, answer: (taken: TakenBack) => void): void;
  /** Ends the agent and its child processes at once, whatever it is doing. Safe to repeat. */
  kill(): void;
}
