import type { LogLevel, NodeInfo } from '@taskvisor/base';
import type { Link } from '@taskvisor/wire';

// What a master and its agents say to each other. Both run the same runtime, so this needs no version.
// Heads are tuples, since names would cost more than the rest of a small call.

/** The channels of a link. Each has its own order and credit. */
export const CHANNEL = { work: 0, messages: 1, notices: 2, parts: 3, control: 4 } as const;

/** What groups and services use of a link. Calls to services take the channels from 8 up. */
export type Line = Pick<Link, 'send' | 'post' | 'release' | 'isStarved' | 'withdraw'>;

export type ToAgent =
  /** The body is a `Hello`. */
  | [kind: 'hello']
  /** The body is the loop's `shared`, kept until `cancel`. */
  | [kind: 'share', loop: number]
  | BatchHead
  /** The body is the order for that `Role`. */
  | [kind: 'role', role: 'agent' | 'service']
  | [kind: 'cancel', loop: number]
  | [kind: 'ping']
  /** Answered with `settled`, but only after the callbacks that are due, one of which may end the agent. */
  | [kind: 'settle'];

/** The body is the list of items. A `timeoutMs` of 0 is none. */
export type BatchHead = [
  kind: 'batch',
  loop: number,
  task: string,
  concurrency: number,
  timeoutMs: number,
  slot: number,
  use: number,
  start: number,
  attempt: number,
  watched: boolean,
  /** How many writes the master has made to caches. */
  cacheWrites: number,
  /** In place of `start`, where a checkpoint leaves gaps. */
  indexes?: number[],
];

export type ToMaster =
  /** The body lists the program's definitions. */
  | [kind: 'ready']
  /** The body is what the program threw while it loaded. */
  | [kind: 'broken']
  /** What follows is to be handled once this many bytes of output have been shown. */
  | [kind: 'printed', bytes: number]
  | ReportHead
  | [kind: 'stop', loop: number]
  /** An item goes on though it was timed out or cancelled, and only the agent's end will stop it. */
  | [kind: 'stuck']
  /** For the user, once for each key in the whole job. */
  | [kind: 'warning', key: string, text: string]
  | [kind: 'settled']
  | [kind: 'pong'];

/** The body lists outcomes. `spans` gives their positions in the batch; those at the offsets `failed` are errors. */
export type ReportHead = [
  kind: 'report',
  slot: number,
  spans: number[],
  failed: number[],
  workMs: number,
  bytes: number,
  heldMs: number,
  final: boolean,
];

export interface Hello {
  id: number;
  node: NodeInfo;
  args: string[];
  logLevel: LogLevel;
  /** In local mode, where the store is. On a node, the visor says how to reach it. */
  storeFolder: string | undefined;
}
