import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createNetwork, type HostOptions, type Network } from '../namespaces.js';
import { type Command, Machine, until } from './machine.js';

export const NATS_PORT = 7420;
export const MESH_PORT = 7421;
const DISK_MB = 32;

/**
 * With `plain`, node a runs NATS. With `three-nats`, three more hosts do. With `nat`, each machine is behind a router
 * of its own, and only NATS has a forwarded port.
 */
export type Layout = 'plain' | 'three-nats' | 'nat';

/** A cluster in a network of its own, for one job after another. Faults strike node b, whose disk is small. */
export class Site {
  private readonly daemons = new Map<Machine, { command: Command; start(): Command }>();

  private constructor(
    private readonly network: Network,
    readonly folder: string,
    readonly a: Machine,
    readonly b: Machine,
    readonly workstation: Machine,
    /** Empty unless the layout is `three-nats`. */
    readonly natsServers: Machine[],
  ) {}

  static async open(layout: Layout): Promise<Site> {
    const network = await createNetwork();
    const folder = realpathSync(mkdtempSync(join(tmpdir(), 'visor-faults-')));
    const add = async (name: string, forwarded: number[] = []): Promise<Machine> => {
      const options: HostOptions = layout === 'nat' ? { nat: { forwarded } } : {};
      return new Machine(name, await network.addHost(options), join(folder, name));
    };
    try {
      const [a, b, workstation] = [await add('a', [NATS_PORT]), await add('b'), await add('workstation')];
      const natsServers = layout === 'three-nats' ? [await add('nats1'), await add('nats2'), await add('nats3')] : [];
      await network.mountDisk(b.home, DISK_MB);
      const site = new Site(network, folder, a, b, workstation, natsServers);
      await site.startCluster().catch((error) => {
        throw new Error(`${error.message}\n${site.logs()}`);
      });
      return site;
    } catch (error) {
      await network.close();
      rmSync(folder, { recursive: true, force: true });
      throw error;
    }
  }

  get machines(): Machine[] {
    return [this.a, this.b, this.workstation, ...this.natsServers];
  }

  get tokenFile(): string {
    return join(this.folder, 'token');
  }

  /** Starts a machine's visor or NATS server again, once it has ended. */
  async restart(machine: Machine): Promise<void> {
    const daemon = this.daemons.get(machine);
    if (daemon === undefined) throw new Error(`${machine.name} has no daemon.`);
    await until(`the end of the daemon on ${machine.name}`, () => daemon.command.exitCode !== undefined);
    await this.keep(machine, daemon.start);
  }

  /** The NATS server that leads JetStream. Each says who does when that changes, but a new one may not know yet. */
  async natsLeader(): Promise<Machine> {
    const leads = (server: Machine): boolean =>
      this.daemons
        .get(server)
        ?.command.stderr.match(/.*metadata leader.*/g)
        ?.at(-1)
        ?.includes('Self is new') === true;
    await until('a leader of NATS', () => this.natsServers.some(leads));
    return this.natsServers.find(leads) as Machine;
  }

  /** Resolves when a job that starts would find both nodes. */
  async whole(): Promise<void> {
    await until('both nodes to be listed', async () => {
      const command = this.workstation.visor(['nodes', '--json', '--cluster', this.tokenFile]);
      await until('"visor nodes"', () => command.exitCode !== undefined);
      return command.exitCode === 0 && JSON.parse(command.stdout).length === 2;
    });
  }

  logs(): string {
    return [...this.daemons].map(([{ name }, { command }]) => `--- ${name}\n${command.stderr.slice(-1500)}`).join('\n');
  }

  async close(): Promise<void> {
    await this.network.close();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private async startCluster(): Promise<void> {
    const { a, b, natsServers } = this;
    const urls = (port: number): string => natsServers.map(({ host }) => `nats://${host.address}:${port}`).join();
    for (const server of natsServers) {
      const { name, host, home } = server;
      const flags = [`--name=${name}`, `--addr=${host.address}`, `--port=${NATS_PORT}`, '--js', `--store_dir=${home}`];
      const peers = ['--cluster_name=faults', `--cluster=nats://${host.address}:6222`, `--routes=${urls(6222)}`];
      await this.keep(server, () => server.start(['nats-server', ...flags, ...peers]));
    }
    if (natsServers.length > 0) await this.natsLeader();

    const node = ({ name, host }: Machine): string[] => [
      `--name=${name}`,
      '--cpus=1',
      `--advertise=${host.publicAddress}`,
    ];
    const nats = natsServers.length > 0 ? [`--nats=${urls(NATS_PORT)}`] : [];
    // A fault that freezes NATS decides when that ends.
    const patient = { VISOR_NATS_TIMEOUT_MS: '3600000' };
    const init = await this.keep(a, () => a.visor(['init', '--json', ...node(a), ...nats], patient));
    await until('the tokens', () => init.stdout.endsWith('\n'));
    const { token, nodeToken } = JSON.parse(init.stdout);
    const nodeTokenFile = join(this.folder, 'node-token');
    writeFileSync(this.tokenFile, token, { mode: 0o600 });
    writeFileSync(nodeTokenFile, nodeToken, { mode: 0o600 });
    await this.keep(b, () => b.visor(['join', nodeTokenFile, ...node(b)]));
  }

  private async keep(machine: Machine, start: () => Command): Promise<Command> {
    const command = start();
    this.daemons.set(machine, { command, start });
    await until(`the daemon on ${machine.name}`, () => {
      if (command.exitCode !== undefined) throw new Error(`The daemon on ${machine.name} ended: ${command.stderr}`);
      return command.stderr.includes(' is ready');
    });
    return command;
  }
}
