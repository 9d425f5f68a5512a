import { mkdir, rm } from 'node:fs/promises';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeInfo } from '@taskvisor/base';
import { VisorError } from '@taskvisor/base';
import { type Installed, installShipment, PackagePool, trimCache } from '@taskvisor/bundle';
import {
  type CommandReply,
  type ControlPlane,
  type DetachOrder,
  formatToken,
  KeyExchange,
  type Launch,
  MAX_CODE_IN_USE,
  type MemberStatus,
  type NodeToken,
  readStateFile,
  unseal,
  watchKills,
  writeStateFile,
} from '@taskvisor/control';
import { VISOR_PROTOCOL } from '@taskvisor/wire';
import { DetachedMaster } from './detached-master.js';
import { HostedJob } from './hosted-job.js';
import { KeptReports } from './kept-reports.js';
import { LaunchGuard } from './launch-guard.js';
import { NodePort } from './node-port.js';

const MAX_CACHE_BYTES = 2 * 1024 ** 3;
const DRAIN_MS = 30_000;
const MAX_KILLED_JOBS = 10_000;
const MAX_LISTED_JOBS = 2000;

export interface JobHostOptions {
  plane: ControlPlane;
  /** For the relay, and for detached masters. */
  token: NodeToken;
  node: NodeInfo;
  instance: string;
  bind: string;
  /** 0 for any. */
  port: number;
  /** The node's own. Its `work`, `detached` and `drain.json` are the job host's. */
  folder: string;
  maxAgents: number;
  log(line: string): void;
}

export async function startJobHost(options: JobHostOptions): Promise<JobHost> {
  const host = new JobHost(options);
  await host.open();
  return host;
}

/** The part of a visor that takes commands, opens the node's port, and runs agents and detached masters. */
export class JobHost {
  readonly protocol = VISOR_PROTOCOL;
  private readonly exchange = new KeyExchange();
  private readonly guard: LaunchGuard;
  /** One that is ending stays until it is cleared away, perhaps beside a new one with the same id. */
  private readonly jobs = new Set<HostedJob>();
  private readonly masters = new Map<string, DetachedMaster>();
  private readonly killed = new Set<string>();
  private readonly closing = new AbortController();
  private readonly nodePort: NodePort;
  private readonly reports: KeptReports;
  private readonly packages: PackagePool;
  private launches = 0;
  private isDrained: boolean;
  private isStopping = false;

  constructor(private readonly options: JobHostOptions) {
    const { plane, node, instance } = options;
    this.guard = new LaunchGuard({ operatorKey: () => plane.operatorKey(), node: node.name, instance });
    this.nodePort = new NodePort(options, (id) => this.find(id));
    this.reports = new KeptReports(plane.jobs, this.closing.signal, options.log);
    this.packages = new PackagePool(this.path('work', 'packages'));
    this.isDrained = readStateFile<{ on: boolean }>(this.path('drain.json'), () => true)?.on === true;
  }

  get port(): number {
    return this.nodePort.address.port;
  }

  get exchangeKey(): string {
    return this.exchange.publicKey;
  }

  async open(): Promise<void> {
    await rm(this.path('work', 'jobs'), { recursive: true, force: true, maxRetries: 3 });
    await this.removePackages();
    await mkdir(this.path('work', 'jobs'), { recursive: true, mode: 0o700 });
    await this.nodePort.open();
    const alive = (): string[] => this.runningJobs().filter((id) => !this.killed.has(id));
    const stopWatching = watchKills(this.options.plane, alive, (id) => this.kill(id));
    this.closing.signal.addEventListener('abort', stopWatching);
    if (this.isDrained) this.options.log('This node is drained. "visor drain --undo" gives it work again.');
  }

  status(): MemberStatus {
    return {
      draining: this.isDraining,
      load: Math.round((loadavg()[0] ?? 0) * 100) / 100,
      agents: this.countAgents(),
      maxAgents: this.options.maxAgents,
      jobs: [...new Set([...this.runningJobs(), ...this.reports.jobs()])].slice(0, MAX_LISTED_JOBS),
      code: [...new Set([...this.masters.values()].map(({ digest }) => digest))].slice(0, MAX_CODE_IN_USE),
    };
  }

  /** Gives the reply to a command from NATS, whatever is in it. */
  async handleCommand(payload: Uint8Array): Promise<Uint8Array> {
    let reply: CommandReply = { ok: true };
    try {
      const command = this.guard.admit(payload);
      if (command.kind === 'launch') this.launch(command);
      else if (command.kind === 'detach') await this.detach(command);
      else if (command.kind === 'kill') this.kill(command.job);
      else this.setDrained(command.on === true);
    } catch (error) {
      const { code, message } = error as VisorError;
      if (code !== 'STALE_EPOCH') this.options.log(`refused a command: ${message}`);
      reply = { ok: false, code, message, epoch: this.guard.epoch };
    }
    return Buffer.from(JSON.stringify(reply));
  }

  /** Takes no new work for good, and waits a while for what runs here to finish or move. */
  readonly drain = async (): Promise<void> => {
    const isAtWork = (): boolean => this.masters.size > 0 || [...this.jobs].some((job) => job.isAtWork);
    this.isStopping = true;
    this.tellDraining();
    if (isAtWork()) this.options.log(`Draining, for at most ${DRAIN_MS / 1000} s.`);
    for (const endMs = performance.now() + DRAIN_MS; isAtWork() && performance.now() < endMs; ) await sleep(50);
  };

  /** Ends every job, and resolves when their processes and folders are gone. */
  async close(): Promise<void> {
    this.isStopping = true;
    this.closing.abort();
    const masters = [...this.masters.values()];
    const reason = `The visor of ${this.options.node.name}, which ran the master, was stopped.`;
    for (const master of masters) master.stop(reason);
    for (const job of this.jobs) job.end('the visor is stopping');
    const ends = [...masters, ...this.jobs].map(({ ended }) => ended);
    await Promise.all([this.nodePort.close(), this.reports.settled(), ...ends]);
    await this.removePackages();
  }

  private get isDraining(): boolean {
    return this.isDrained || this.isStopping;
  }

  private runningJobs(): string[] {
    const launched = [...this.jobs].filter((job) => !job.isEnding).map((job) => job.launch.job);
    return [...new Set([...this.masters.keys(), ...launched])];
  }

  private launch(launch: Launch): void {
    const { plane, token, node, instance, maxAgents, log } = this.options;
    this.checkAccepted(launch.job);
    const earlier = this.find(launch.job);
    // A master that missed the reply asks again. One that gave this node up for lost comes with a new key.
    if (earlier?.launch.exchangeKey === launch.exchangeKey) return;
    const controlKey = this.exchange.controlKey(launch.exchangeKey, launch.job);
    earlier?.end('its master launched it again');

    const folder = this.path('work', 'jobs', `${launch.job}-${++this.launches}`);
    const job = new HostedJob(launch, controlKey, {
      node: node.name,
      visor: { instance, ...this.nodePort.address },
      nodeToken: formatToken(token),
      maxAgents,
      countAgents: () => this.countAgents(),
      isDraining: () => this.isDraining,
      mayHaveMaster: () => plane.jobs.tell(launch.job, new Uint8Array()).catch(() => true),
      keepReport: (bytes) => this.reports.keep(launch.job, bytes),
      install: (signal) => this.install(launch.digest, folder, signal, this.packages),
      uninstall: async () => {
        await this.packages.takeBack(folder);
        await rm(folder, { recursive: true, force: true, maxRetries: 3 });
      },
      log: (line) => log(`job ${launch.job} ${line}`),
    });
    log(`job ${launch.job} launched`);
    this.jobs.add(job);
    void job.ended.then(() => this.jobs.delete(job)).then(() => this.trim());
  }

  private async detach(order: DetachOrder): Promise<void> {
    const { plane, node, token, maxAgents, log } = this.options;
    this.checkAccepted(order.job);
    if (this.masters.size >= maxAgents) {
      throw new VisorError('TOO_MANY_JOBS', `It runs its limit of ${maxAgents} detached jobs. See "visor ps".`);
    }
    const folder = this.path('detached', order.job);
    const brief = unseal(order.sealed, this.exchange.controlKey(order.exchangeKey, order.job));
    const master = new DetachedMaster(order, brief, {
      plane,
      node: node.name,
      nodeToken: formatToken(token),
      folder,
      reportFile: this.path('work', 'jobs', `${order.job}-report.json`),
      closing: this.closing.signal,
      install: (signal) => this.install(order.digest, folder, signal),
    });
    log(`job ${order.job} has its master here`);
    this.masters.set(order.job, master);
    void master.ended.then(() => this.masters.delete(order.job)).then(() => this.trim());
    await master.recorded;
  }

  private kill(id: string): void {
    this.killed.add(id);
    if (this.killed.size > MAX_KILLED_JOBS) this.killed.delete(this.killed.values().next().value as string);
    this.masters.get(id)?.kill();
    this.find(id)?.kill();
  }

  private setDrained(on: boolean): void {
    writeStateFile(this.path('drain.json'), { on });
    this.isDrained = on;
    this.options.log(on ? 'An operator has drained this node.' : 'This node takes work again.');
    this.tellDraining();
  }

  private tellDraining(): void {
    for (const job of this.jobs) job.tell({ type: 'draining', on: this.isDraining });
  }

  private checkAccepted(job: string): void {
    if (this.isStopping) throw new VisorError('VISOR_STOPPING', 'The visor is stopping.');
    if (this.killed.has(job)) throw new VisorError('JOB_KILLED', 'An operator has killed the job.');
  }

  private install(digest: string, into: string, signal: AbortSignal, pool?: PackagePool): Promise<Installed> {
    const fetch = (part: string) => this.options.plane.code.get(part);
    return installShipment({ digest, fetch, cacheDir: this.path('work', 'cache'), into, signal, pool });
  }

  private removePackages(): Promise<void> {
    return rm(this.path('work', 'packages'), { recursive: true, force: true, maxRetries: 3 });
  }

  private trim(): Promise<void> {
    return trimCache(this.path('work', 'cache'), MAX_CACHE_BYTES).catch((error: Error) =>
      this.options.log(`could not trim the code cache: ${error.message}`),
    );
  }

  private find(id: string): HostedJob | undefined {
    return [...this.jobs].find((job) => job.launch.job === id && !job.isEnding);
  }

  private countAgents(): number {
    return [...this.jobs].reduce((sum, job) => sum + job.countAgents(), 0);
  }

  private path(...names: string[]): string {
    return join(this.options.folder, ...names);
  }
}
