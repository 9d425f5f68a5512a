import type { LogLevel, NodeInfo } from '@taskvisor/base';
import type { Link } from '@taskvisor/wire';

// What a master and its agents say to each other. Both run the same runtime, so this needs no version.
// Heads are tuples, since names would cost more than the rest of a small call. The receiver decodes each once,
// with `readToAgent` or `readToMaster`, and no other file knows a field's position.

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

type BatchHead = [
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
  cacheWrites: number,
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

type ReportHead = [
  kind: 'report',
  slot: number,
  spans: number[],
  failed: number[],
  workMs: number,
  bytes: number,
  heldMs: number,
  final: boolean,
];

/** The body is the list of items. */
export interface Batch {
  kind: 'batch';
  loop: number;
  task: string;
  concurrency: number;
  /** 0 is none. */
  timeoutMs: number;
  slot: number;
  use: number;
  start: number;
  attempt: number;
  watched: boolean;
  /** How many writes the master has made to caches. */
  cacheWrites: number;
  /** In place of `start`, where a checkpoint leaves gaps. */
  indexes: number[] | undefined;
}

/** The body lists outcomes. */
export interface Report {
  kind: 'report';
  slot: number;
  /** The outcomes' positions in the batch, as pairs of a position and a count. */
  spans: number[];
  /** The offsets in the body of those that are errors. */
  failed: number[];
  workMs: number;
  bytes: number;
  heldMs: number;
  final: boolean;
}

export interface Hello {
  id: number;
  node: NodeInfo;
  args: string[];
  logLevel: LogLevel;
  /** In local mode, where the store is. On a node, the visor says how to reach it. */
  storeFolder: string | undefined;
}

/** A `ToAgent` head, with named fields. */
export type FromMaster = ReturnType<typeof readToAgent>;

/** A `ToMaster` head, with named fields. */
export type FromAgent = ReturnType<typeof readToMaster>;

export function readToAgent(head: ToAgent) {
  switch (head[0]) {
    case 'batch':
      return readBatch(head);
    case 'share':
    case 'cancel':
      return { kind: head[0], loop: head[1] };
    case 'role':
      return { kind: head[0], role: head[1] };
    default:
      return { kind: head[0] };
  }
}

export function readToMaster(head: ToMaster) {
  switch (head[0]) {
    case 'report':
      return readReport(head);
    case 'printed':
      return { kind: head[0], bytes: head[1] };
    case 'stop':
      return { kind: head[0], loop: head[1] };
    case 'warning':
      return { kind: head[0], key: head[1], text: head[2] };
    default:
      return { kind: head[0] };
  }
}

export function batchHead(batch: Batch): ToAgent {
  const { kind, loop, task, concurrency, timeoutMs, slot, use, start, attempt, watched, cacheWrites } = batch;
  const head: BatchHead = [kind, loop, task, concurrency, timeoutMs, slot, use, start, attempt, watched, cacheWrites];
  if (batch.indexes) head[11] = batch.indexes;
  return head;
}

export function reportHead({ kind, slot, spans, failed, workMs, bytes, heldMs, final }: Report): ToMaster {
  return [kind, slot, spans, failed, workMs, bytes, heldMs, final];
}

function readBatch(head: BatchHead): Batch {
  return {
    kind: head[0],
    loop: head[1],
    task: head[2],
    concurrency: head[3],
    timeoutMs: head[4],
    slot: head[5],
    use: head[6],
    start: head[7],
    attempt: head[8],
    watched: head[9],
    cacheWrites: head[10],
    indexes: head[11],
  };
}

function readReport([kind, slot, spans, failed, workMs, bytes, heldMs, final]: ReportHead): Report {
  return { kind, slot, spans, failed, workMs, bytes, heldMs, final };
}
