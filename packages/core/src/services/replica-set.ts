import type { Labels, NodeInfo } from '@taskvisor/base';
import { closedError, log, VisorError } from '@taskvisor/base';
import type { Service } from '../definitions/service.js';
import type { Job, JobPart } from '../job/job.js';
import type { CallOptions } from '../rpc/call-options.js';
import { Balancer, type Routes } from '../rpc/calls/balancer.js';
import type { WaitReason } from '../rpc/calls/call.js';
import type { MethodList } from '../rpc/calls/call-protocol.js';
import type { Caller } from '../rpc/calls/caller.js';
import { Replica, silenceOf } from './replica.js';
import { Restarts } from './restarts.js';

// Of failed starts in a row, the first is told, and then one in so many.
const WARN_EVERY = 10;
// How long calls wait while no replica serves.
const RESTART_WAIT_MS = 30_000;

export interface ReplicaPlan extends CallOptions {
  service: Service;
  /** An encoded `ServiceOrder`. */
  order: Uint8Array;
  replicas: number;
  where: Labels | undefined;
}

/** The position of one replica, which is filled again when that ends. */
interface Slot {
  state:
    | { kind: 'filled'; replica: Replica }
    | { kind: 'resting'; timer: NodeJS.Timeout }
    /** No node can take it until one joins. */
    | { kind: 'homeless' };
  readonly restarts: Restarts;
}

interface Waiter<T> {
  resolve(value: T): void;
  reject(error: Error): void;
}

type Phase = ({ kind: 'starting' } & Waiter<MethodList>) | { kind: 'running' } | { kind: 'ended' };

/** The replicas of one `cluster.start`. It keeps their number up until it is stopped. */
export class ReplicaSet implements JobPart, Routes {
  readonly balancer: Balancer;
  private readonly job: Job;
  private readonly plan: ReplicaPlan;
  private readonly slots: Slot[] = [];
  private callers: Caller[] = [];
  private phase: Phase = { kind: 'ended' };
  private outage: (Waiter<void> & { timer: NodeJS.Timeout }) | undefined;
  private lastError: Error | undefined;
  private stopping: Promise<void> | undefined;

  constructor(job: Job, plan: ReplicaPlan) {
    this.job = job;
    this.plan = plan;
    this.balancer = new Balancer(plan.service.name, this, plan);
  }

  /** Resolves once every replica serves, and rejects when the first one cannot. */
  start(): Promise<MethodList> {
    return new Promise((resolve, reject) => {
      this.phase = { kind: 'starting', resolve, reject };
      this.job.parts.add(this);
      while (this.slots.length < this.plan.replicas) {
        const slot: Slot = { state: { kind: 'homeless' }, restarts: new Restarts() };
        this.slots.push(slot);
        this.fill(slot);
      }
    });
  }

  stop(): Promise<void> {
    const stopped = (): Error =>
      new VisorError('SERVICE_STOPPED', `The service "${this.name}" was stopped. Start it again to call it.`);
    this.stopping ??= this.balancer.drain(stopped).then(async () => {
      this.end(stopped());
      await Promise.all(this.replicas().map((replica) => replica.kill()));
      this.job.parts.delete(this);
    });
    return this.stopping;
  }

  open(): Caller[] {
    return this.callers;
  }

  restore(): Promise<void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => this.endOutage(this.unavailable());
      this.outage = { resolve, reject, timer: setTimeout(giveUp, RESTART_WAIT_MS) };
    });
  }

  whyNone(): WaitReason {
    const cause = this.lastError;
    return { why: `${this.describeOutage()}. The last error: ${cause?.message}`, cause };
  }

  joined(node: NodeInfo): void {
    if (this.phase.kind === 'ended' || !this.job.accepts(node, this.plan.where)) return;
    for (const slot of this.slots) {
      if (slot.state.kind === 'filled') continue;
      if (slot.state.kind === 'resting') clearTimeout(slot.state.timer);
      this.fill(slot);
    }
  }

  lost(name: string, error: Error): void {
    const stranded = this.replicas().filter((replica) => replica.node.name === name);
    // All at once, so that the calls of one are not sent again to its neighbour.
    this.callers = this.callers.filter((caller) => !stranded.some((replica) => replica.caller === caller));
    if (stranded.length > 0) this.lastError = error;
  }

  close(): void {
    this.balancer.close(closedError);
    this.end(closedError());
  }

  private get name(): string {
    return this.plan.service.name;
  }

  private replicas(): Replica[] {
    return this.slots.flatMap(({ state }) => (state.kind === 'filled' ? [state.replica] : []));
  }

  private fill(slot: Slot): void {
    const node = this.pickNode(slot);
    if (node === undefined) {
      slot.state = { kind: 'homeless' };
      return;
    }
    const replica: Replica = new Replica(this.job, node, this.plan.service, this.plan.order, {
      serving: (caller) => this.onServing(slot, caller, replica.ageMs),
      ended: (error, servedMs) => this.onEnded(slot, replica, error, servedMs),
    });
    if (this.phase.kind === 'running') replica.limitStart(slot.restarts.startLimitMs(silenceOf(this.job)));
    slot.state = { kind: 'filled', replica };
  }

  /** Where it has failed least, then where this service has fewest replicas, then where all services have. */
  private pickNode(slot: Slot): NodeInfo | undefined {
    const own = this.replicas();
    const all = [...this.job.parts].flatMap((part) => (part instanceof ReplicaSet ? part.replicas() : []));
    const ranked = this.job
      .nodes()
      .filter((node) => this.job.accepts(node, this.plan.where))
      .map((node) => ({
        node,
        failures: slot.restarts.failuresOn(node.name),
        own: own.filter((replica) => replica.node.name === node.name).length,
        all: all.filter((replica) => replica.node.name === node.name).length,
      }));
    return ranked.sort((a, b) => a.failures - b.failures || a.own - b.own || a.all - b.all)[0]?.node;
  }

  private onServing(slot: Slot, caller: Caller, startMs: number): void {
    if (slot.restarts.failures > 0) log.info(`A replica of "${this.name}" serves again.`);
    slot.restarts.started(startMs);
    this.callers.push(caller);
    if (this.phase.kind === 'starting' && this.callers.length === this.plan.replicas) {
      this.phase.resolve(caller.catalogue.get(this.name) as MethodList);
      this.phase = { kind: 'running' };
    }
    this.endOutage();
    this.balancer.dispatch();
  }

  private onEnded(slot: Slot, replica: Replica, error: Error, servedMs: number | undefined): void {
    slot.state = { kind: 'homeless' };
    this.callers = this.callers.filter((caller) => caller !== replica.caller);
    this.lastError = error;
    if (this.phase.kind !== 'running') {
      this.end(error);
      return;
    }
    const subject = `A replica of "${this.name}" on node ${replica.node.name}`;
    const { restarts } = slot;
    const backoffMs =
      servedMs === undefined ? restarts.failed(replica.node.name, replica.ageMs) : restarts.lost(servedMs);
    if (servedMs !== undefined) log.warn(`${subject} was lost, and starts again with fresh state. ${error.message}`);
    else if (restarts.failures % WARN_EVERY === 1) {
      const times = restarts.failures > 1 ? ` ${restarts.failures} times in a row` : '';
      log.warn(`${subject} failed to start${times}, and is tried again, ever more slowly. ${error.message}`);
    }
    slot.state = { kind: 'resting', timer: setTimeout(() => this.fill(slot), backoffMs) };
  }

  private endOutage(error?: Error): void {
    const { outage } = this;
    this.outage = undefined;
    clearTimeout(outage?.timer);
    if (error) outage?.reject(error);
    else outage?.resolve();
  }

  private describeOutage(): string {
    if (this.slots.every(({ state }) => state.kind === 'homeless')) return 'no node is left that may run a replica';
    const failures = this.slots.reduce((sum, { restarts }) => sum + restarts.failures, 0);
    if (failures === 0) return 'its replicas were lost, and are starting again';
    return `its replicas were lost, and ${failures === 1 ? 'a start has' : `${failures} starts have`} failed since`;
  }

  private unavailable(): Error {
    const { why, cause } = this.whyNone();
    const message = `The service "${this.name}" did not come back within ${RESTART_WAIT_MS / 1000} s, because ${why}`;
    return new VisorError('SERVICE_UNAVAILABLE', message, { cause });
  }

  /** Starts nothing more. */
  private end(error: Error): void {
    if (this.phase.kind === 'starting') this.phase.reject(error);
    this.phase = { kind: 'ended' };
    this.endOutage(error);
    for (const { state } of this.slots) if (state.kind === 'resting') clearTimeout(state.timer);
  }
}
