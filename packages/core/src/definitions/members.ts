import type { Labels, NodeInfo } from '@taskvisor/base';
import type { Cache, CacheOptions } from '../state/cache.js';
import type { Queue } from '../state/queue.js';
import type { Placement } from './placement.js';

export const SYSTEM_TYPES = ['started', 'stopped', 'aborted', 'error', 'shutdown', 'undelivered'] as const;

/** The types of the messages that Taskvisor itself sends. */
export type SystemType = (typeof SYSTEM_TYPES)[number];

/** A map from the type of a message to its body. No type may have the name of a system type. */
export type Messages = object & { [T in SystemType]?: never };

/** The messages of an agent that has not declared any: nothing is checked. */
// biome-ignore lint/suspicious/noExplicitAny: with `unknown`, every use of a body would need a cast.
export type AnyMessages = Record<string, any>;

/** A message of one of the types `T` of the map `M`. A `switch` on `type` narrows `body`. */
export type Message<M, T extends keyof M = keyof M> = { [K in T]: { type: K; from: number; body: M[K] } }[T];

/** The body of `undelivered`: the receiver ended before it read this message. */
export interface Undelivered {
  to: number;
  type: string;
}

/** The system messages that an agent gets. */
export interface AgentNotices {
  shutdown: undefined;
  undelivered: Undelivered;
}

/** The system messages that the master gets. `R` is what the agent function returns. */
export interface MasterNotices<R> {
  started: NodeInfo;
  stopped: R;
  aborted: Error;
  error: Error;
  undelivered: Undelivered;
}

export interface ReceiveOptions {
  /** Only from this member. */
  from?: number | undefined;
  /** Milliseconds to wait, after which the result is `undefined`. */
  timeout?: number | undefined;
  signal?: AbortSignal | undefined;
}

type Body<B> = undefined extends B ? [body?: B] : [body: B];
type Untimed = ReceiveOptions & { timeout?: undefined };
type Received<M, N, T> = T extends keyof N ? Message<N, T> : Message<M, T & keyof M>;

/** What the master and the agents of a group can all do. `N` holds the system messages that this member gets. */
export interface Member<M, N> extends AsyncIterable<Message<M> | Message<N>> {
  /** The master is 0; agents are 1 to `size`. */
  readonly id: number;
  /** The number of agents. */
  readonly size: number;

  /** Resolves once the message is on its way. A slow receiver slows the sender. */
  send<T extends keyof M & string>(to: number, type: T, ...body: Body<M[T]>): Promise<void>;
  /** Sends to every other agent. */
  broadcast<T extends keyof M & string>(type: T, ...body: Body<M[T]>): Promise<void>;

  /** The oldest message that matches. Others stay queued. Rejects if its sender has ended. */
  receive<T extends (keyof M | keyof N) & string>(type: T, options?: Untimed): Promise<Received<M, N, T>>;
  receive<T extends (keyof M | keyof N) & string>(
    type: T,
    options: ReceiveOptions,
  ): Promise<Received<M, N, T> | undefined>;
  receive(type?: undefined, options?: Untimed): Promise<Message<M> | Message<N>>;
  receive(type: undefined, options: ReceiveOptions): Promise<Message<M> | Message<N> | undefined>;
  receive(options: Untimed): Promise<Message<M> | Message<N>>;
  receive(options: ReceiveOptions): Promise<Message<M> | Message<N> | undefined>;

  /** The ids of the agents that are not known to have ended. */
  running(): number[];
}

/** An agent's handle on its group. `M` maps message types to bodies, and `A` is the type of `args`. */
export interface Self<M extends Messages = AnyMessages, A = unknown> extends Member<M, AgentNotices>, Collectives {
  readonly node: NodeInfo;
  /** The `args` option of `spawn`. */
  readonly args: A;
  /** Aborted by `group.shutdown()`. */
  readonly signal: AbortSignal;
  /** Sends the master an `error` message, and goes on. */
  report(error: unknown): void;
  /** The durable queue of that name. */
  queue<T = unknown>(name: string): Queue<T>;
  /** The same as `cluster.cache`. */
  cache<T = unknown>(name: string, options?: CacheOptions): Cache<T>;
}

/** The master's handle on a group. Iterating it gives every message, and ends after the last agent does. */
export interface Group<M extends Messages = AnyMessages, R = unknown> extends Member<M, MasterNotices<R>> {
  /** Asks the agents to end: each gets a `shutdown` message, and its signal is aborted. */
  shutdown(): Promise<void>;
  /** Ends the agent with this id, or with none all of them, whatever they are doing. Resolves once they are gone. */
  kill(id?: number): Promise<void>;
  /** How each agent ended, by id, once all have. */
  done(): Promise<AgentResult<R>[]>;
}

/** How an agent ended. `node` is its node's name. */
export type AgentResult<R = unknown> =
  { id: number; node: string; ok: true; value: R } | { id: number; node: string; ok: false; error: Error };

export interface SpawnOptions<A = unknown> {
  /** Default: the job's `agents`. */
  agents?: Placement | undefined;
  where?: Labels | undefined;
  /** Sent to each agent, and read there as `self.args`. */
  args?: A;
}

export interface RootOption {
  /** The id of the agent that gives or gets. Default 1. */
  root?: number | undefined;
}

/** What all the agents of a group call together, in the same order. Arrays are in id order. */
export interface Collectives {
  /** Resolves once every agent has called it. */
  barrier(): Promise<void>;
  /** Gives all the root's value. */
  share<T>(value: T | undefined, options?: RootOption): Promise<T>;
  /** Gives each agent its own of the root's values. */
  scatter<T>(values: readonly T[] | undefined, options?: RootOption): Promise<T>;
  /** Gives the root every agent's value, and the others `undefined`. */
  gather<T>(value: T, options?: RootOption): Promise<T[] | undefined>;
  /** Gives all every agent's value. */
  allGather<T>(value: T): Promise<T[]>;
  /** Gives the root the values combined from left to right, and the others `undefined`. */
  reduce<T>(value: T, combine: (left: T, right: T) => T, options?: RootOption): Promise<T | undefined>;
  /** Gives all the values combined from left to right. */
  allReduce<T>(value: T, combine: (left: T, right: T) => T): Promise<T>;
  /** Sends each agent its own of these values, and gives what each sent here. */
  allToAll<T>(values: readonly T[]): Promise<T[]>;
}
