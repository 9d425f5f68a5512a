import type { Fifo, LeanMap, LeanSet } from '@taskvisor/base';
import type { Backlog, Span } from './backlog.js';
import type { Effect } from './effects.js';
import type { LoopSpec } from './events.js';
import type { TaskHealth, Trial } from './health-record.js';
import type { Pace } from './pace.js';

/** The most batches that one agent holds. */
export const SLOTS = 4096;

/** An item fails when this many agents have died with it. Its last run is alone, so the blame is sure. */
export const MAX_DEATHS = 3;

export interface State {
  agents: Map<number, Agent>;
  /** Those that have an agent, or are about to get one. */
  nodes: readonly string[];
  /** By task. */
  health: Map<string, TaskHealth>;
  loops: LeanMap<number, Loop>;
  lanes: Map<string, Lane>;
  /** Items that wait to be tried again. */
  delayed: { loop: Loop; span: Span; dueMs: number }[];
  /** Batches of cancelled loops, and losers of races, that their agents have not let go of, and when to look at them again. */
  abandoned: Map<Batch, number>;
  /** Loops with items at agents. */
  running: LeanSet<Loop>;
  /** Loops with waiting items that not every agent has been offered. */
  halfOffered: Set<Loop>;
  /** Agents with room that were not admitted to waiting items. Each tick asks again. */
  refused: Set<Agent>;
  /** This event has changed what is admitted, so they need not wait for the tick. */
  mayAdmitMore: boolean;
  nowMs: number;
  effects: Effect[];
}

/**
 * The loops that have the same `where`: the agents that they may use, and those of the loops that have items waiting.
 */
export interface Lane {
  key: string;
  accepts(node: string): boolean;
  /** Those of the job's nodes that it accepts. */
  nodes: string[];
  agents: Agent[];
  /** Those of `agents` that hold nothing and may be given work. */
  idle: Set<Agent>;
  /** The agent that last answered a single call at once. */
  warm: Agent | undefined;
  /** Where the next round of `agents` starts. */
  turn: number;
  queue: Fifo<Loop>;
  /** Items that must run alone, and so wait for an idle agent. */
  suspects: Fifo<{ loop: Loop; span: Span }>;
  loops: number;
}

export interface Loop {
  id: number;
  spec: LoopSpec;
  lane: Lane;
  phase: 'reading' | 'read' | 'stopping' | 'closed';
  available: number;
  /** Items that are available and have no outcome yet, wherever they are. */
  unsettled: number;
  /** Of those, the ones at agents. */
  held: number;
  backlog: Backlog;
  /** Whether it is in its lane's queue. */
  queued: boolean;
  /** Oldest first. */
  batches: Set<Batch>;
  pace: Pace;
  health: TaskHealth;
  /** Only this many items may start, counted from the oldest that has no outcome. */
  window: number;
  /** The longest of the recent round trips to its agents. */
  roundTripMs: number;
  speculation: Speculation | undefined;
}

/** What only a loop with `speculate` keeps. */
export interface Speculation {
  /** The items that have run, and the time that they took. */
  items: number;
  workMs: number;
  /** Batches whose agents may still be running an item that was finished elsewhere. */
  losers: Set<Batch>;
}

export interface Agent {
  id: number;
  node: string;
  phase: 'working' | 'draining' | 'ending';
  /** Asked to give items back and not heard from since: more would only queue behind whatever holds its thread. */
  stalled: boolean;
  /** It runs a suspect, and nothing beside it. */
  alone: boolean;
  lanes: Lane[];
  /** By slot, oldest first. */
  batches: LeanMap<number, Batch>;
  freeSlots: number[];
  /** How often each slot has been used. */
  uses: number[];
  /** Items without an outcome, for each loop that has some here. */
  held: LeanMap<Loop, number>;
  roundTripMs: number | undefined;
}

/** A batch keeps its slot until both the agent and its watchdog are done with it. */
export interface Batch extends Span {
  loop: Loop;
  agent: Agent;
  slot: number;
  use: number;
  sentMs: number;
  /** 1 for each item that has had its outcome or has gone back. */
  released: Uint8Array;
  held: number;
  reported: number;
  takeBack: 'never' | 'asked' | 'answered';
  final: boolean;
  race: Race | undefined;
  /** Set if its node was on trial. */
  trial: Trial | undefined;
  /** It has been counted against its node. */
  hasFailed: boolean;
}

/** The part that a batch has in speculation. Only batches with a copied item have one. All is by position. */
export interface Race {
  /** Where the other run of an item is, while both go on. */
  rivals: Map<number, Batch>;
  /** Items that have had their copy. One that failed is not made again, or it could kill agents without end. */
  copied: Set<number>;
  /** Items that the other run finished first. The agent may still be running them. */
  beaten: Set<number>;
  /** The agent has been told to cancel it. */
  dismissed: boolean;
}

/** Throws if an invariant of the scheduler does not hold, which is a bug. */
export function assert(condition: boolean, promise: string): asserts condition {
  if (!condition) throw new Error(`Taskvisor's scheduler broke its promise that ${promise}.`);
}
