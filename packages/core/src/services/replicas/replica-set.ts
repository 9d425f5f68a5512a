import { VisorError } from '@taskvisor/wire';
import { closedError } from '../../errors.js';
import { log } from '../../log.js';
import type { Job, JobPart } from '../../master/job.js';
import type { Labels, NodeInfo } from '../../nodes.js';
import type { CallOptions } from '../call-options.js';
import { Balancer, type Routes } from '../calls/balancer.js';
import type { MethodList } from '../calls/call-protocol.js';
import type { Caller } from '../calls/caller.js';
import type { Service } from '../service.js';
import { Replica } from './replica.js';

const FIRST_BACKOFF_MS = 50;
const MAX_BACKOFF_MS = 5000;
// A replica that served for this long was not in a loop of crashes.
const STEADY_MS = 5000;
const MAX_FAILED_STARTS = 5;
// How long calls wait while no replica serves.
const RESTART_WAIT_MS = 30_000;

export interface ReplicaPlan extends CallOptions {
  service: Service;
  /** An encoded `ServiceOrder`. */
  order: Uint8Array;
  replicas: number;
  where: Labels | undefined;
}

/** A place for one replica after another. */
interface Slot {
  state:
    | { kind: 'filled'; replica: Replica }
    | { kind: 'resting'; timer: NodeJS.Timeout }
    /** Both of these last until a node joins. */
    | { kind: 'homeless' | 'abandoned' };
  backoffMs: number;
  /** The node of each start that has failed since it last served. */
  failedOn: string[];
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
        const slot: Slot = { state: { kind: 'homeless' }, backoffMs: FIRST_BACKOFF_MS, failedOn: [] };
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
      const giveUp = (): void => this.endOutage(this.unavailable(`none came back within ${RESTART_WAIT_MS / 1000} s`));
      this.outage = { resolve, reject, timer: setTimeout(giveUp, RESTART_WAIT_MS) };
      this.checkHope();
    });
  }

  joined(node: NodeInfo): void {
    if (this.phase.kind === 'ended' || !this.job.accepts(node, this.plan.where)) return;
    for (const slot of this.slots)
      if (slot.state.kind === 'homeless' || slot.state.kind === 'abandoned') this.fill(slot);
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
      serving: (caller) => this.onServing(slot, caller),
      ended: (error, servedMs) => this.onEnded(slot, replica, error, servedMs),
    });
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
        failures: slot.failedOn.filter((name) => name === node.name).length,
        own: own.filter((replica) => replica.node.name === node.name).length,
        all: all.filter((replica) => replica.node.name === node.name).length,
      }));
    return ranked.sort((a, b) => a.failures - b.failures || a.own - b.own || a.all - b.all)[0]?.node;
  }

  private onServing(slot: Slot, caller: Caller): void {
    slot.failedOn = [];
    this.callers.push(caller);
    if (this.phase.kind === 'starting' && this.callers.length === this.plan.replicas) {
      this.phase.resolve(caller.catalogue.get(this.name) as MethodList);
      this.phase = { kind: 'running' };
    }
    this.endOutage();
    this.balancer.dispatch();
  }

  private onEnded(slot: Slot, replica: Replica, error: Error, servedMs: number | undefined): void {
    slot.state = { kind: 'abandoned' };
    this.callers = this.callers.filter((caller) => caller !== replica.caller);
    this.lastError = error;
    if (this.phase.kind !== 'running') {
      this.end(error);
      return;
    }
    const subject = `A replica of "${this.name}" on node ${replica.node.name}`;
    if (servedMs === undefined) slot.failedOn.push(replica.node.name);
    else log.warn(`${subject} was lost, and starts again with fresh state. ${error.message}`);
    if (slot.failedOn.length >= MAX_FAILED_STARTS) {
      log.warn(`${subject} is given up after ${slot.failedOn.length} failed starts. ${error.message}`);
      this.checkHope();
      return;
    }
    if ((servedMs ?? 0) >= STEADY_MS) slot.backoffMs = FIRST_BACKOFF_MS;
    slot.state = { kind: 'resting', timer: setTimeout(() => this.fill(slot), slot.backoffMs) };
    slot.backoffMs = Math.min(slot.backoffMs * 2, MAX_BACKOFF_MS);
  }

  private checkHope(): void {
    if (this.slots.some(({ state }) => state.kind !== 'abandoned')) return;
    this.endOutage(this.unavailable('none can be started'));
  }

  private endOutage(error?: Error): void {
    const { outage } = this;
    this.outage = undefined;
    clearTimeout(outage?.timer);
    if (error) outage?.reject(error);
    else outage?.resolve();
  }

  private unavailable(why: string): Error {
    const cause = this.lastError;
    const message = `The service "${this.name}" has lost its replicas, and ${why}. The last error: ${cause?.message}`;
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
