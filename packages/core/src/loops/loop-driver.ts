import type { NodeInfo, VisorError } from '@taskvisor/base';
import { abortError, closedError, LeanMap, LeanSet, log, onAbort } from '@taskvisor/base';
import type { AgentExit } from '@taskvisor/process';
import type { AgentLost, Effect } from '@taskvisor/scheduler';
import type { Failure } from '../definitions/outcome.js';
import { unknownDefinition } from '../definitions/registry.js';
import type { Job, JobPart } from '../job/job.js';
import { Pool, type PoolListener } from '../job/pool.js';
import type { RemoteAgent } from '../job/remote-agent.js';
import type { FromAgent } from '../protocol/messages.js';
import { SpinWait } from '../protocol/spin-wait.js';
import { Checkpoints } from './checkpoints/checkpoints.js';
import { deliverOutcomes, tellOfNode } from './delivery.js';
import { type Loop, type LoopEnding, type LoopObserver, type LoopRequest, newLoop, progressOf } from './loop.js';
import { reportedEvent } from './reported.js';
import { type PumpHost, SchedulerPump } from './scheduler-pump.js';
import { addHolder, type Send, sendBatch } from './send-batch.js';

type EffectOf<K extends Effect['kind']> = Extract<Effect, { kind: K }>;

/** Connects the scheduler to agents and loops: tells it what they do, and carries out what it decides. */
export class LoopDriver implements JobPart, PoolListener, PumpHost {
  private readonly pump = new SchedulerPump(this);
  private readonly job: Job;
  private readonly pool: Pool;
  private readonly checkpoints: Checkpoints;
  private readonly observers: LoopObserver[];
  private readonly loops = new LeanMap<number, Loop>();
  private readonly agents = new Map<number, RemoteAgent>();
  /** Every node that the job has had, by name. */
  private readonly nodes = new Map<string, NodeInfo>();
  /** Loops whose input has not ended. */
  private readonly reading = new LeanSet<Loop>();
  private readonly spinWait = new SpinWait();
  private lastLoop = 0;

  constructor(job: Job, observers: LoopObserver[]) {
    this.job = job;
    this.pool = new Pool(job, this);
    this.checkpoints = new Checkpoints(job.settings.codeDigest ?? '');
    this.observers = observers;
    for (const node of job.nodes()) this.nodes.set(node.name, node);
    job.parts.add(this);
  }

  open(asked: LoopRequest): Loop {
    const { checkpoint } = asked.options;
    const request = checkpoint === undefined ? asked : this.checkpoints.resume(asked, checkpoint);
    const { options, demand } = request;
    const id = ++this.lastLoop;
    const loop = newLoop(id, request);
    const { concurrency = 1, retries = 0, speculate = false, signal } = options;
    this.loops.set(id, loop);
    this.reading.add(loop);
    if (signal) loop.stopListening = onAbort(signal, () => this.cancel(loop, abortError(signal.reason)));
    const accepts = (name: string): boolean => demand.accepts(this.nodes.get(name) as NodeInfo);
    this.pump.tell({
      kind: 'loop-opened',
      loop: id,
      spec: { task: request.task.name, concurrency, retries, speculate, lane: demand.key, accepts },
    });
    this.pool.require(demand);
    this.show(loop);
    this.refill(loop);
    return loop;
  }

  /** Reads more of a loop's input, if there is room for it. */
  refill(loop: Loop): void {
    this.pump.touch(loop);
    this.pump.carryOut();
  }

  /** Counts the failure of a call that no agent ran. `total` is 1, or 0 if a loop of its own has counted the item. */
  noteUnrun(task: string, failure: Failure, total: 0 | 1): void {
    const id = ++this.lastLoop;
    this.job.failures.itemFailed(task, failure);
    for (const observer of this.observers) {
      observer.failed?.(task, failure);
      observer.progressed(id, task, { done: 1, failed: 1, total });
      observer.ended(id);
    }
  }

  /** Lets only `window` items start, counted from the oldest that has no outcome. */
  limit(loop: Loop, window: number): void {
    this.pump.tell({ kind: 'loop-limited', loop: loop.id, window });
  }

  cancel(loop: Loop, error: unknown): void {
    if (!this.loops.has(loop.id)) return;
    this.end(loop, { kind: 'failed', error });
    this.pump.tell({ kind: 'loop-cancelled', loop: loop.id });
  }

  joined(node: NodeInfo): void {
    this.nodes.set(node.name, node);
    this.pool.nodeChanged(node.name);
  }

  lost(name: string, error: Error): void {
    const node = this.nodes.get(name);
    if (node === undefined) return;
    if (this.loops.size > 0) log.warn(error.message);
    for (const loop of [...this.loops.values()]) {
      if (!loop.demand.accepts(node)) continue;
      if (!loop.lostNodes.includes(name)) loop.lostNodes.push(name);
      if (loop.demand.isPinned) this.cancel(loop, error);
    }
    this.pool.nodeChanged(name);
  }

  draining(name: string): void {
    this.pool.drain(name);
    for (const { id, node } of [...this.agents.values()]) {
      if (node.name === name) this.pump.tell({ kind: 'agent-draining', agent: id });
    }
  }

  close(): void {
    this.pump.close();
    for (const loop of [...this.loops.values()]) this.end(loop, { kind: 'failed', error: closedError() });
    this.checkpoints.close();
    this.pool.close();
  }

  placed(nodes: string[]): void {
    this.pump.tell({ kind: 'nodes-changed', nodes });
  }

  arrived(agents: RemoteAgent[]): void {
    for (const agent of agents) this.agents.set(agent.id, agent);
    for (const loop of this.reading) this.pump.touch(loop);
    this.pump.tell({ kind: 'agents-joined', agents: agents.map(({ id, node }) => ({ agent: id, node: node.name })) });
  }

  message(agent: RemoteAgent, head: FromAgent, body: Uint8Array): void {
    this.spinWait.heard();
    if (head.kind === 'report') this.pump.tell(reportedEvent(agent.id, head, body));
    else if (head.kind === 'pong') this.pump.tell({ kind: 'agent-heard', agent: agent.id });
    else if (head.kind === 'stuck') this.pump.tell({ kind: 'agent-draining', agent: agent.id });
    else if (head.kind === 'stop') this.onStop(agent, head.loop);
  }

  ended(agent: RemoteAgent, exit: AgentExit): void {
    if (exit.kind === 'died') log.debug(exit.error.message);
    if (exit.kind === 'lost' && (exit.error as VisorError).code === 'LINK_LOST') log.warn(exit.error.message);
    const culprit = 'culprit' in exit ? exit.culprit : undefined;
    this.pump.tell({ kind: 'agent-lost', agent: agent.id, cause: causeOf(exit), culprit });
    this.agents.delete(agent.id);
    for (const loop of this.loops.values()) loop.holders?.delete(agent);
  }

  unmet(key: string, error: Error): void {
    for (const loop of [...this.loops.values()]) if (loop.demand.key === key) this.cancel(loop, error);
  }

  beforeTick(): void {
    for (const loop of this.reading) this.pump.touch(loop);
  }

  attend(loop: Loop): void {
    this.announce(loop);
    if (this.reading.has(loop)) this.read(loop);
  }

  apply(effect: Effect): void {
    if (effect.kind === 'finished') {
      this.finish(effect.loop);
      return;
    }
    if ('node' in effect) {
      tellOfNode(this.loops.get(effect.loop), effect);
      return;
    }
    const agent = this.agents.get(effect.agent) as RemoteAgent;
    if (effect.kind === 'send') this.send(agent, effect);
    else if (effect.kind === 'succeeded' || effect.kind === 'failed') this.deliver(agent, effect);
    else if (effect.kind === 'take-back') this.takeBack(agent, effect);
    else if (effect.kind === 'cancel') this.dismiss(agent, effect.loop);
    else agent.kill();
  }

  private onStop(agent: RemoteAgent, id: number): void {
    const loop = this.loops.get(id);
    if (loop === undefined) {
      agent.post(['cancel', id]);
      return;
    }
    addHolder(loop, agent);
    loop.sink.stoppedBy?.(agent.id);
    this.stop(loop);
  }

  private stop(loop: Loop): void {
    loop.stopped = true;
    loop.input.close();
    this.reading.delete(loop);
    this.pump.tell({ kind: 'loop-stopped', loop: loop.id });
  }

  private send(agent: RemoteAgent, effect: Send): void {
    const loop = this.loops.get(effect.loop);
    if (loop && !agent.knows(loop.task)) this.cancel(loop, unknownDefinition(loop.task));
    const { written } = this.job.state.use.cacheNews;
    const packed = loop && this.loops.has(loop.id) ? sendBatch(loop, agent, effect, written) : undefined;
    const count = packed?.count ?? 0;
    if (count === 1 && this.loops.size === 1 && loop?.input.total === 1) this.spinWait.expect();
    if (count === effect.count) return;
    this.pump.tell({ kind: 'trimmed', agent: agent.id, slot: effect.slot, count, refusal: packed?.refusal });
  }

  private dismiss(agent: RemoteAgent, id: number): void {
    // The agent forgets `shared` too, and may need it again if the loop goes on.
    this.loops.get(id)?.holders?.delete(agent);
    agent.post(['cancel', id]);
  }

  private takeBack(agent: RemoteAgent, { slot, use }: EffectOf<'take-back'>): void {
    agent.takeBack({ slot, use }, (taken) => this.pump.tell({ kind: 'taken-back', agent: agent.id, slot, ...taken }));
    agent.post(['ping']);
  }

  private deliver(agent: RemoteAgent, effect: EffectOf<'succeeded' | 'failed'>): void {
    const loop = this.loops.get(effect.loop);
    if (loop === undefined) return;
    this.pump.touch(loop);
    try {
      deliverOutcomes(loop, agent, effect, this.observers, this.job.failures);
    } catch (error) {
      this.cancel(loop, error);
      return;
    }
    if (loop.failed !== loop.options.maxFailures || loop.stopped) return;
    this.job.failures.loopStopped();
    this.stop(loop);
  }

  private read(loop: Loop): void {
    const { id, input, sink } = loop;
    const atOnce = this.agents.size * (loop.options.concurrency ?? 1);
    const room = sink.room?.(atOnce, this.pump.scheduler.roundTripMs(id)) ?? Number.POSITIVE_INFINITY;
    input.read(this.pump.scheduler.wanted(id), room, () => this.refill(loop));
    const skipped = input.countSkipped?.() ?? 0;
    if (skipped > 0) {
      loop.done += skipped;
      this.pump.touch(loop);
    }
    const { available, ended } = input;
    if (!this.reading.has(loop)) return;
    if (ended) this.reading.delete(loop);
    this.pump.tell({ kind: 'items-read', loop: id, available, ended });
  }

  private announce(loop: Loop): void {
    if (loop.announced === loop.done || !this.loops.has(loop.id)) return;
    loop.announced = loop.done;
    this.show(loop);
    try {
      loop.options.onProgress?.(progressOf(loop));
    } catch (error) {
      this.cancel(loop, error);
    }
  }

  private show(loop: Loop): void {
    for (const observer of this.observers) observer.progressed(loop.id, loop.task.name, progressOf(loop));
  }

  private finish(id: number): void {
    const loop = this.loops.get(id);
    if (loop) this.announce(loop);
    if (loop === undefined || !this.loops.has(id)) return;
    const { failure } = loop.input;
    this.end(
      loop,
      failure ? { kind: 'failed', error: failure.thrown } : { kind: loop.stopped ? 'stopped' : 'completed' },
    );
  }

  private end(loop: Loop, ending: LoopEnding): void {
    this.loops.delete(loop.id);
    this.reading.delete(loop);
    this.pool.release(loop.demand.key);
    loop.stopListening?.();
    loop.input.close();
    for (const agent of loop.holders ?? []) agent.post(['cancel', loop.id]);
    this.show(loop);
    for (const observer of this.observers) observer.ended(loop.id);
    loop.sink.ended(ending, loop.lostNodes);
  }
}

function causeOf(exit: AgentExit): AgentLost['cause'] {
  if (exit.kind === 'died') return { kind: 'died', error: exit.error };
  return { kind: exit.kind === 'overdue' ? 'timeout' : 'gone' };
}
