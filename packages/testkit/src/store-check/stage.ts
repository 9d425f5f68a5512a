import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { ExternalCluster } from '../external-cluster.js';
import type { Order } from './client/client.js';
import type { Role } from './client/roles.js';
import { ClientProcess, type ClientSetting } from './client-process.js';
import { type Event, nowMs } from './history.js';
import { Journal } from './journal.js';

/** A cluster and the clients of its store, in a folder that holds all that they write down. */
export class Stage {
  readonly journal: Journal;
  readonly clients: ClientProcess[] = [];
  private readonly setting: ClientSetting;

  constructor(
    readonly cluster: ExternalCluster,
    setting: Pick<ClientSetting, 'cli' | 'folder' | 'seed'>,
  ) {
    this.journal = new Journal(setting.folder);
    this.setting = { ...setting, token: cluster.token, journal: this.journal };
    // Outside the checkout, the program runs on the version whose command starts it.
    for (const part of ['client', 'history.ts', 'random.ts']) {
      cpSync(fileURLToPath(new URL(part, import.meta.url)), join(setting.folder, 'program', part), { recursive: true });
    }
  }

  add(role: Role): ClientProcess {
    const count = this.clients.filter((client) => client.role === role).length;
    const client = new ClientProcess(role, `${role}-${count + 1}`, this.setting);
    this.clients.push(client);
    return client;
  }

  order(order: Order): void {
    writeFileSync(join(this.setting.folder, order), '');
  }

  withdraw(order: Order): void {
    rmSync(join(this.setting.folder, order), { force: true });
  }

  /** Tells whether a matching event is written down from now on, before the time is up or the signal aborts. */
  async sees(matches: (event: Event) => boolean, withinMs: number, signal: AbortSignal): Promise<boolean> {
    let seen = this.journal.read().length;
    for (const endMs = nowMs() + withinMs; nowMs() < endMs && !signal.aborted; ) {
      await sleep(50);
      const events = this.journal.read();
      if (events.slice(seen).some(matches)) return true;
      seen = events.length;
    }
    return false;
  }

  async close(): Promise<void> {
    const { folder } = this.setting;
    await Promise.all(this.clients.map((client) => client.stop()));
    this.journal.close();
    for (const server of this.cluster.natsServers) writeFileSync(join(folder, `${server.name}.log`), server.log());
    writeFileSync(join(folder, 'init.log'), this.cluster.first.log);
    await this.cluster.stop();
  }
}
