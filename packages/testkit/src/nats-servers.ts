import { type ChildProcess, spawn } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './free-port.js';

const START_TIMEOUT_MS = 60_000;

/** How many servers a test of the store gets unless it asks for a number. `npm run test:nats` chooses it. */
export const CHOSEN_SERVER_COUNT: 1 | 3 = process.env.TEST_NATS_SERVERS === '3' ? 3 : 1;

export interface NatsServer {
  /** As JetStream calls it, when it names a leader. */
  name: string;
  url: string;
  configFile: string;
  /** With SIGKILL. Its data stays. */
  kill(): Promise<void>;
  /** As SIGSTOP, to freeze it. */
  signal(signal: NodeJS.Signals): void;
  /** The end of what it has logged since it was last started. */
  log(): string;
  /** On the same port, and with the same data. */
  restart(): Promise<void>;
}

export interface NatsServers {
  servers: NatsServer[];
  /** For `--nats`. */
  urls: string;
  /** Ends every server, and removes their data. */
  stop(): Promise<void>;
}

export interface NatsServersOptions {
  count?: 1 | 3;
  jetStream?: boolean;
  /** What JetStream may store on each. */
  storeMib?: number;
  /** More lines for the config of each. */
  config?: string;
}

/** Starts real nats-server processes on loopback, as a user's own would be. Three have a leader when it resolves. */
export async function startNatsServers(options: NatsServersOptions = {}): Promise<NatsServers> {
  const { count = 1, jetStream = true, storeMib = 16 * 1024, config = '' } = options;
  const folder = mkdtempSync(join(tmpdir(), 'visor-nats-'));
  const ports = await Promise.all(Array.from({ length: count * 2 }, freePort));
  const routes = ports.slice(count).map((port) => `nats://127.0.0.1:${port}`);
  let hasLeader = count === 1 || !jetStream;

  const servers = ports.slice(0, count).map((port, index): NatsServer => {
    const name = `nats-${index + 1}`;
    const file = join(folder, `${name}.conf`);
    const lines = [`server_name: ${name}`, `listen: "127.0.0.1:${port}"`, config];
    if (jetStream)
      lines.push(`jetstream { store_dir: ${JSON.stringify(join(folder, name))}, max_file_store: ${storeMib}MB }`);
    if (count > 1) {
      const listen = `127.0.0.1:${ports[count + index]}`;
      lines.push(`cluster { name: test, listen: "${listen}", routes: ${JSON.stringify(routes)} }`);
    }
    writeFileSync(file, lines.join('\n'));
    let running: { child: ChildProcess; ended: Promise<unknown> } | undefined;
    let said = '';

    async function kill(): Promise<void> {
      running?.child.kill('SIGKILL');
      await running?.ended;
      running = undefined;
    }

    async function restart(): Promise<void> {
      await kill();
      const child = spawn(process.env.VISOR_NATS_SERVER || 'nats-server', ['--config', file], {
        env: { PATH: `${process.env.PATH}${delimiter}/usr/sbin` },
        stdio: ['ignore', 'ignore', 'pipe'],
      });
      said = '';
      child.on('error', ({ message }) => {
        said += message;
      });
      child.stderr.setEncoding('utf8').on('data', (text) => {
        said = (said + text).slice(-64 * 1024);
        hasLeader ||= said.includes('metadata leader');
      });
      running = { child, ended: new Promise((resolve) => child.once('close', resolve)) };
      await until(() => said.includes('Server is ready') || child.exitCode !== null);
      if (!said.includes('Server is ready')) throw new Error(`nats-server did not start:\n${said}`);
    }
    const signal = (which: NodeJS.Signals): void => void running?.child.kill(which);
    return { name, url: `nats://127.0.0.1:${port}`, configFile: file, kill, signal, log: () => said, restart };
  });

  async function stop(): Promise<void> {
    await Promise.all(servers.map((server) => server.kill()));
    rmSync(folder, { recursive: true, force: true });
  }
  try {
    for (const server of servers) await server.restart();
    await until(() => hasLeader);
    if (!hasLeader) throw new Error('The NATS servers elected no leader.');
  } catch (error) {
    await stop();
    throw error;
  }
  return { servers, urls: servers.map(({ url }) => url).join(','), stop };
}

async function until(isDone: () => boolean): Promise<void> {
  for (const endMs = performance.now() + START_TIMEOUT_MS; !isDone() && performance.now() < endMs; ) await sleep(20);
}
