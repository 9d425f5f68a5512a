import type { Socket } from 'node:net';
import { startAwakeTimer, VisorError } from '@taskvisor/base';
import type { Installed } from '@taskvisor/bundle';
import {
  type AgentSetup,
  type Launch,
  type MasterMessage,
  postControl,
  readControl,
  type VisorMessage,
  type VisorNotice,
} from '@taskvisor/control';
import { type ReceivedPreamble, VISOR_PROTOCOL } from '@taskvisor/wire';
import type { AgentProcessPlan } from './agent-process.js';
import { ControlLink } from './control-link.js';
import { HostedAgent } from './hosted-agent.js';

// The master's heartbeat thread may still be starting when its launch arrives.
const MIN_HEARTBEAT_WAIT_MS = 5000;
// How long a master that has hung up gets to dial again before NATS is asked about it.
const HUNG_UP_MS = 500;

/** What a job needs from its visor. */
export interface JobSite {
  node: string;
  visor: AgentSetup['visor'];
  nodeToken: string;
  maxAgents: number;
  countAgents(): number;
  isDraining(): boolean;
  /** False only if NATS says that the master is not connected. */
  mayHaveMaster(): Promise<boolean>;
  /** Takes over the master's last report. False if it cannot. */
  keepReport(bytes: Uint8Array): boolean;
  install(signal: AbortSignal): Promise<Installed>;
  /** Removes the job's folder, after an install that failed too. */
  uninstall(): Promise<void>;
  log(line: string): void;
}

/** One job on this node. It lives for as long as its master's two links do. */
export class HostedJob {
  /** Resolves when its agents have ended and its folder is gone. */
  readonly ended: Promise<void>;
  private installed: Promise<Installed>;
  private hasInstallFailed = false;
  private readonly ending = new AbortController();
  private readonly agents = new Map<number, HostedAgent>();
  private readonly serials = new Map<number | string, number>();
  private readonly links: Record<'control' | 'pulse', ControlLink>;
  private cancelExpiry: () => void;
  private setup: { meshKey: Uint8Array; plan(): Promise<AgentProcessPlan> } | undefined;

  constructor(
    readonly launch: Launch,
    private readonly controlKey: Uint8Array,
    private readonly site: JobSite,
  ) {
    const { signal } = this.ending;
    const closed = (error: VisorError | undefined) => this.end(error?.message ?? 'its master left');
    this.links = {
      control: new ControlLink(controlKey, {
        opened: () => site.isDraining() && this.tell({ type: 'draining', on: true }),
        message: (message) => this.onMessage(readControl(message)),
        closed,
      }),
      pulse: new ControlLink(
        controlKey,
        {
          opened: () => this.cancelExpiry(),
          hungUp: () => this.suspectMaster(),
          // An empty message is the receipt.
          message: ({ body }) => site.keepReport(body) && this.links.pulse.link?.post(0, null),
          closed,
        },
        launch.silenceMs,
      ),
    };
    this.installed = this.watchInstall(site.install(signal));
    this.cancelExpiry = startAwakeTimer(Math.max(launch.silenceMs, MIN_HEARTBEAT_WAIT_MS), () =>
      this.end('its master never called'),
    );
    this.ended = new Promise((resolve) => signal.addEventListener('abort', resolve)).then(() => this.cleanUp());
  }

  get isEnding(): boolean {
    return this.ending.signal.aborted;
  }

  /** Whether any of its agents has not ended, even one that is being killed. */
  get isAtWork(): boolean {
    return this.agents.size > 0;
  }

  countAgents(): number {
    return [...this.agents.values()].filter((agent) => agent.takesRoom).length;
  }

  checkKey(preamble: ReceivedPreamble): void {
    const key = preamble.to === 'control' || preamble.to === 'pulse' ? this.controlKey : this.setup?.meshKey;
    if (key === undefined || !preamble.proves(key)) throw new VisorError('WRONG_KEY', "That is not the job's key.");
  }

  /** Gives what takes the socket of someone who has proved the key. */
  admit(to: 'control' | 'pulse' | number, { from, serial }: ReceivedPreamble): (socket: Socket) => void {
    const checkSerial = (serials: Map<number | string, number>, name: number | string) => {
      if (serial <= (serials.get(name) ?? 0)) throw new VisorError('REPLAYED', 'That preamble has been used.');
      serials.set(name, serial);
    };
    if (typeof to !== 'number') {
      checkSerial(this.serials, to);
      return (socket) => void this.links[to].accept(socket);
    }
    const agent = this.agents.get(to);
    if (agent === undefined) throw new VisorError('UNKNOWN_AGENT', `Agent ${to} is not on ${this.site.node}.`);
    checkSerial(agent.serials, from);
    return (socket) => agent.take(socket, from);
  }

  tell(message: VisorMessage | VisorNotice): void {
    const { link } = this.links.control;
    if (link !== undefined) postControl(link, message);
  }

  /** Ends it for an operator. Its master is told, since it may have been too busy to hear that through NATS. */
  kill(): void {
    this.tell({ type: 'killed' });
    this.links.control.end('close');
    this.end('an operator killed it');
  }

  end(reason: string): void {
    if (this.isEnding) return;
    this.ending.abort();
    this.site.log(`ended: ${reason}`);
    this.cancelExpiry();
    for (const link of Object.values(this.links)) link.end('abort');
    for (const agent of this.agents.values()) agent.kill();
  }

  // A master that has hung up and has also left NATS has died, and its agents need not wait out the silence limit.
  private suspectMaster(): void {
    const isAway = () => !this.isEnding && !this.links.pulse.isConnected;
    this.cancelExpiry();
    this.cancelExpiry = startAwakeTimer(HUNG_UP_MS, async () => {
      const isGone = isAway() && !(await this.site.mayHaveMaster());
      if (!isAway()) return;
      if (isGone) this.end('its master is gone');
      else this.suspectMaster();
    });
  }

  private onMessage(message: unknown): void {
    if (this.isEnding) return;
    if (!isMasterMessage(message)) this.end('its master sent a malformed message');
    else if (message.type === 'setup') this.prepare(message);
    else if (message.type === 'start') this.start(message.agent);
    else if (message.type === 'kill') this.agents.get(message.agent)?.kill();
    else if (message.type === 'ask') this.agents.get(message.agent)?.ask(message.text);
    else this.agents.get(message.agent)?.shown(message.bytes);
  }

  private prepare({ meshKey, memoryMb, stackKb, startEnv, brief }: MasterMessage & { type: 'setup' }): void {
    const { node, visor, nodeToken } = this.site;
    const common = { type: 'setup', protocol: VISOR_PROTOCOL, node, visor, nodeToken, brief } as const;
    const plan = async (): Promise<AgentProcessPlan> => {
      const { root, cwd, entry, program, runtimeDir } = await this.code();
      const setup = { ...common, root, entry, program, meshKey: Buffer.from(meshKey).toString('base64') };
      return { runtimeDir, cwd, memoryMb, stackKb, startEnv, silenceMs: this.launch.silenceMs, setup };
    };
    this.setup = { meshKey: Uint8Array.from(meshKey), plan };
  }

  // What made an install fail, such as a full disk or an outage of NATS, may be over when the next agent is wanted.
  private code(): Promise<Installed> {
    if (this.hasInstallFailed) {
      const emptied = this.site.uninstall();
      this.installed = this.watchInstall(emptied.then(() => this.site.install(this.ending.signal)));
    }
    return this.installed;
  }

  private watchInstall(install: Promise<Installed>): Promise<Installed> {
    this.hasInstallFailed = false;
    install.catch((error: Error) => {
      this.hasInstallFailed = true;
      if (!this.isEnding) this.site.log(`could not be installed: ${error.message}`);
    });
    return install;
  }

  private start(id: number): void {
    const { node, maxAgents } = this.site;
    if (this.setup === undefined || this.agents.has(id)) {
      this.end('its master started an agent out of turn');
    } else if (this.site.countAgents() >= maxAgents) {
      const message = `Node ${node} runs its limit of ${maxAgents} agents. Ask for fewer, or raise its --max-agents.`;
      this.tell({ type: 'refused', agent: id, code: 'TOO_MANY_AGENTS', message });
    } else {
      const agent = new HostedAgent(id, node, this.setup.plan(), (message) => this.tell(message));
      this.agents.set(id, agent);
      agent.ended.then(() => this.agents.delete(id));
      this.tell({ type: 'starting', agent: id });
    }
  }

  private async cleanUp(): Promise<void> {
    await Promise.allSettled([this.installed, ...[...this.agents.values()].map((agent) => agent.ended)]);
    await this.site.uninstall().catch((error: Error) => this.site.log(`left its folder behind: ${error.message}`));
  }
}

function isMasterMessage(value: unknown): value is MasterMessage {
  const { type, agent, meshKey, memoryMb, stackKb, startEnv, brief, text, bytes } = Object(value);
  if (type === 'setup') {
    const areSizes = [memoryMb, stackKb].every((size) => size === undefined || (Number.isFinite(size) && size > 0));
    const isEnv = Object.values(startEnv ?? {}).every((text) => typeof text === 'string');
    return meshKey instanceof Uint8Array && typeof brief === 'string' && areSizes && isEnv;
  }
  if (!Number.isSafeInteger(agent) || agent < 1) return false;
  if (type === 'ask') return typeof text === 'string' && !text.includes('\n');
  if (type === 'shown') return Number.isSafeInteger(bytes) && bytes >= 0;
  return type === 'start' || type === 'kill';
}
