import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Version } from './versions.js';

const START_TIMEOUT_MS = 90_000;
const LOG_CHARACTERS = 64 * 1024;

/** A `visor init` or `visor join` on loopback, with one CPU. Started again, it finds its state. */
export class Daemon {
  stdout = '';
  /** The end of what it has logged since it was last started. */
  log = '';
  private running: { child: ChildProcess; ended: Promise<unknown> } | undefined;

  constructor(
    readonly name: string,
    private readonly args: string[],
    private readonly home: string,
    private readonly version: Version,
  ) {}

  get isRunning(): boolean {
    return this.running?.child.exitCode === null && this.running.child.signalCode === null;
  }

  /** Resolves once its node has joined. */
  async start(): Promise<void> {
    const flags = [`--name=${this.name}`, '--cpus=1', '--bind=127.0.0.1', '--port=0'];
    const child = spawn(process.execPath, [this.version.cli, ...this.args, ...flags], {
      env: { ...process.env, VISOR_HOME: this.home },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    this.running = { child, ended: once(child, 'exit') };
    this.stdout = this.log = '';
    child.stdout.setEncoding('utf8').on('data', (text) => {
      this.stdout += text;
    });
    child.stderr.setEncoding('utf8').on('data', (text) => {
      this.log = (this.log + text).slice(-LOG_CHARACTERS);
    });
    const isReady = (): boolean =>
      this.args[0] === 'init' ? this.stdout.endsWith('\n') : this.log.includes(`Node ${this.name} `);
    for (const endMs = performance.now() + START_TIMEOUT_MS; !isReady(); await sleep(20)) {
      if (!this.isRunning || performance.now() > endMs) {
        throw new Error(`"visor ${this.args[0]}" did not start:\n${this.log}`);
      }
    }
  }

  signal(signal: NodeJS.Signals): void {
    this.running?.child.kill(signal);
  }

  async stop(signal: NodeJS.Signals): Promise<void> {
    this.signal(signal);
    this.signal('SIGCONT');
    await this.running?.ended;
  }
}
