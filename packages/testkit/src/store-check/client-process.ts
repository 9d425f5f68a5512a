import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Role } from './client/roles.js';
import { nowMs } from './history.js';
import type { Journal } from './journal.js';

const RESTART_MS = 500;

export interface ClientSetting {
  cli: string;
  token: string;
  folder: string;
  seed: string;
  journal: Journal;
}

/** A master in one role, started again whenever it ends. All its lives share an outbox. */
export class ClientProcess {
  /** The name of its present life. */
  life = '';
  private child: ChildProcess | undefined;
  private isStopping = false;
  private readonly stopped: Promise<void>;

  constructor(
    readonly role: Role,
    readonly name: string,
    private readonly setting: ClientSetting,
  ) {
    this.stopped = this.keepRunning();
  }

  signal(signal: NodeJS.Signals): void {
    if (signal === 'SIGKILL') this.recordEnd();
    this.child?.kill(signal);
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    this.signal('SIGKILL');
    await this.stopped;
  }

  private recordEnd(): void {
    if (this.child) this.setting.journal.record({ client: this.life, type: 'ended', atMs: nowMs() });
  }

  private async keepRunning(): Promise<void> {
    const { cli, token, folder, seed } = this.setting;
    for (let lives = 1; !this.isStopping; lives++) {
      this.life = `${this.name}.${lives}`;
      const log = openSync(join(folder, `${this.name}.log`), 'a');
      this.child = spawn(process.execPath, [cli, 'run', 'client/program.ts', this.role, this.life, folder, seed], {
        cwd: join(folder, 'program'),
        env: { ...process.env, VISOR_HOME: join(folder, 'homes', this.name), VISOR_CLUSTER: token },
        stdio: ['pipe', log, log],
      });
      closeSync(log);
      await once(this.child, 'exit');
      if (!this.child.killed || this.child.signalCode !== 'SIGKILL') this.recordEnd();
      this.child = undefined;
      if (!this.isStopping) await sleep(RESTART_MS);
    }
  }
}
