import type { Origin } from '@taskvisor/bundle';

/** What a visor says to an agent on Node's channel. `setup` is first, and `released` follows each `socket`. */
export type AgentOrder =
  | AgentSetup
  /** Comes with the socket of someone who dialled the agent. */
  | { type: 'socket'; id: number; from: number }
  /** The visor has closed its own copy of that socket. */
  | { type: 'released'; id: number };

export interface AgentSetup {
  type: 'setup';
  protocol: number;
  node: string;
  /** The visor, and where it listens on this machine. */
  visor: { instance: string; host: string; port: number };
  /** For queues and caches. */
  nodeToken: string;
  /** Where the job's files are, and the two names of its program there. */
  root: string;
  entry: string;
  program: string;
  /** In base64. */
  meshKey: string;
  /** An `AgentSettings` in JSON, as the master wrote it. */
  brief: string;
}

/** What a master tells each of its agents before the program is loaded. */
export interface AgentSettings {
  origin: Origin;
  env: Record<string, string>;
}
