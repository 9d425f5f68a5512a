/** All that the scheduler can be told. Loops and agents are numbers; an item is its index in its loop. */
export type Event =
  | { kind: 'agents-joined'; agents: { agent: number; node: string }[] }
  /** All that have an agent, or are about to get one. A retry may wait for an agent on any of them. */
  | { kind: 'nodes-changed'; nodes: readonly string[] }
  /** It has answered the ping that goes with a take-back, so its thread is free. */
  | { kind: 'agent-heard'; agent: number }
  /** It is to get no more work, and to end once it has finished what it has started. */
  | { kind: 'agent-draining'; agent: number }
  | AgentLost
  | { kind: 'loop-opened'; loop: number; spec: LoopSpec }
  /** The loop's input has now given `available` items in all. */
  | { kind: 'items-read'; loop: number; available: number; ended: boolean }
  /**
   * Outcomes are piling up. Only `window` items may start, counted from the oldest that has no outcome, until another
   * such event gives `Infinity`.
   */
  | { kind: 'loop-limited'; loop: number; window: number }
  /** Nothing new is to start; what runs may finish. */
  | { kind: 'loop-stopped'; loop: number }
  /** Nobody wants its outcomes any more. */
  | { kind: 'loop-cancelled'; loop: number }
  /** Only the first `count` items of a batch were sent. With `refusal`, the next one can never be. */
  | { kind: 'trimmed'; agent: number; slot: number; count: number; refusal?: Error | undefined }
  | Reported
  | { kind: 'taken-back'; agent: number; slot: number; started: number; elsewhere: boolean }
  | { kind: 'tick' };

export interface LoopSpec {
  /** Loops of one task share what is known of where it fails. */
  task: string;
  concurrency: number;
  retries: number;
  /** Idle agents run copies of its slow items. */
  speculate?: boolean;
  /** Loops with the same key accept the same nodes. The empty key accepts all. */
  lane: string;
  accepts(node: string): boolean;
}

export interface AgentLost {
  kind: 'agent-lost';
  agent: number;
  /** With `gone`, its work is not to blame. */
  cause: { kind: 'gone' } | { kind: 'died'; error: Error } | { kind: 'timeout' };
  culprit?: { slot: number; position: number } | undefined;
}

export interface Reported {
  kind: 'reported';
  agent: number;
  slot: number;
  /** Pairs of a position in the batch and a count: the items that `values` belong to, in order. */
  spans: number[];
  values: unknown[];
  failures: { position: number; error: Error }[];
  /** The share of the agent's time that these items took. */
  workMs: number;
  /** The size of these items and their values. */
  bytes: number;
  /** How long the agent has had the batch. */
  heldMs: number;
  /** The agent is done with the batch, and hands back whatever it has not reported. */
  final: boolean;
}
