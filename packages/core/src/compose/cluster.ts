import type { NodeInfo } from '@taskvisor/base';
import type { Agent } from '../definitions/agent.js';
import type { Group, Messages, SpawnOptions } from '../definitions/members.js';
import type { LoopResult, Outcome } from '../definitions/outcome.js';
import type { Service, ServiceClass } from '../definitions/service.js';
import type { Task } from '../definitions/task.js';
import type { LoopOptions } from '../loops/loop-options.js';
import type { Items } from '../loops/open-input.js';
import type { Remote } from '../rpc/remote.js';
import type { StartArguments } from '../services/start.js';
import type { Cache, CacheOptions } from '../state/cache.js';
import type { Queue } from '../state/queue.js';

/** A job's handle on its agents, in threads or on servers. */
export interface Cluster extends AsyncDisposable {
  readonly mode: 'local' | 'distributed';

  /** The nodes that this job may use now, by name. */
  nodes(): Promise<NodeInfo[]>;

  /** Runs the task for every item, and gives the values in input order. Rejects with the first failure. */
  map<I, O, S>(items: Items<NoInfer<I>>, task: Task<I, O, S>, options?: LoopOptions<NoInfer<S>>): Promise<O[]>;

  /** Runs the task for every item. Failures are data. */
  forEach<I, O, S>(
    items: Items<NoInfer<I>>,
    task: Task<I, O, S>,
    options?: LoopOptions<NoInfer<S>>,
  ): Promise<LoopResult<I, O>>;

  /** Gives outcomes as they finish, in bounded memory. `break` cancels the rest. Given a queue, it works it. */
  stream<I, O, S>(
    items: Items<NoInfer<I>> | Queue<NoInfer<I>>,
    task: Task<I, O, S>,
    options?: LoopOptions<NoInfer<S>>,
  ): AsyncIterable<Outcome<I, O>>;

  /** Runs the task once. */
  run<I, O, S>(task: Task<I, O, S>, ...call: CallArguments<NoInfer<I>, NoInfer<S>>): Promise<O>;

  /** Runs the task once on every node, and never moves it to another. */
  onEachNode<I, O, S>(task: Task<I, O, S>, ...call: CallArguments<NoInfer<I>, NoInfer<S>>): Promise<LoopResult<I, O>>;

  /** Starts a group of new agents that run an agent function. Resolves once all have loaded the program. */
  spawn<M extends Messages, A, R>(agent: Agent<M, A, R>, ...options: Spawn<NoInfer<A>>): Promise<Group<M, R>>;

  /** Starts replicas of a service in new agents, and gives a proxy that balances calls over them. */
  start<C extends ServiceClass>(service: Service<C>, ...options: StartArguments<NoInfer<C>>): Promise<Remote<C>>;

  /** Ends the replicas behind a proxy, after giving its calls in flight 5 s. Later calls reject. */
  stop(proxy: object): Promise<void>;

  /** The cache of that name, which tasks and agents share, and which outlasts the job. */
  cache<T = unknown>(name: string, options?: CacheOptions): Cache<T>;

  /** The durable queue of that name. */
  queue<T = unknown>(name: string): Queue<T>;

  /** Ends the agents. What is still under way rejects. */
  close(): Promise<void>;
}

/** `args` may be left out for an agent that needs none. */
type Spawn<A> = undefined extends A ? [options?: SpawnOptions<A>] : [options: SpawnOptions<A> & { args: A }];

/** An item and options. The item may be left out for a task that takes none. */
type CallArguments<I, S, O = Omit<LoopOptions<S>, 'checkpoint'>> = undefined extends I
  ? [item?: I, options?: O]
  : [item: I, options?: O];
