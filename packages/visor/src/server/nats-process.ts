import { createInterface } from 'node:readline';
import { VisorError } from '@taskvisor/cluster';
import { type Child, describeExit } from '../processes/child.js';
import type { Reaper } from '../processes/reaper.js';
import { NATS_CONFIG_FILE } from './nats-config.js';

const START_TIMEOUT_MS = 60_000;
const FIRST_BACKOFF_MS = 100;
const LONGEST_BACKOFF_MS = 10_000;

export interface NatsOptions {
  program: string;
  /** Holds the config. */
  folder: string;
  reaper: Reaper;
  log(line: string): void;
}

export interface SupervisedNats {
  /** Of the first run. */
  pid: number;
  port: number;
  /** Has it read its config again. It drops the connections of users that are gone. */
  reload(): void;
  close(): Promise<void>;
}

type State = { kind: 'running'; child: Child } | { kind: 'waiting'; timer: NodeJS.Timeout } | { kind: 'closed' };

/** Starts nats-server, and once it has listened, starts it again whenever it ends. */
export async function superviseNats(options: NatsOptions): Promise<SupervisedNats> {
  const first = spawnNats(options);
  const port = await first.listening;
  let state: State;
  let backoffMs = FIRST_BACKOFF_MS;
  watch(first.child);
  return { pid: first.child.pid, port, reload, close };

  function reload(): void {
    if (state.kind !== 'running' || state.child.pid === 0) return;
    // Windows has no such signal, and a restart does as well.
    if (process.platform === 'win32') return void state.child.stop();
    try {
      process.kill(state.child.pid, 'SIGHUP');
    } catch {
      // It has just ended, and its next run reads the config.
    }
  }

  function watch(child: Child): void {
    const startMs = performance.now();
    state = { kind: 'running', child };
    void child.ended.then((exit) => {
      if (state.kind === 'closed') return;
      if (performance.now() - startMs > LONGEST_BACKOFF_MS) backoffMs = FIRST_BACKOFF_MS;
      options.log(`nats-server ${describeExit(exit)}. Starting it again in ${backoffMs / 1000} s.`);
      state = { kind: 'waiting', timer: setTimeout(restart, backoffMs) };
      backoffMs = Math.min(backoffMs * 2, LONGEST_BACKOFF_MS);
    });
  }

  function restart(): void {
    const { child, listening } = spawnNats(options);
    watch(child);
    listening.then(
      () => options.log(`nats-server runs again, as process ${child.pid}.`),
      (error) => state.kind === 'closed' || options.log(error.message),
    );
  }

  async function close(): Promise<void> {
    const last = state;
    state = { kind: 'closed' };
    if (last.kind === 'waiting') clearTimeout(last.timer);
    if (last.kind === 'running') await last.child.stop();
  }
}

function spawnNats({ program, folder, reaper, log }: NatsOptions): { child: Child; listening: Promise<number> } {
  const child = reaper.spawn(program, ['--config', NATS_CONFIG_FILE], { cwd: folder });
  const listening = new Promise<number>((resolve, reject) => {
    const timer = setTimeout(child.stop, START_TIMEOUT_MS);
    let port: string | undefined;
    let lastLine = '';
    createInterface({ input: child.stderr }).on('line', (line) => {
      // It quotes what clients sent.
      lastLine = line.replace(/^\[\d+\] [\d/]+ [\d:.]+ /, '').replace(/\p{C}/gu, ' ');
      if (port !== undefined) {
        if (/^\[(ERR|FTL)\]/.test(lastLine) && !lastLine.includes('TLS handshake')) log(`nats-server: ${lastLine}`);
        return;
      }
      port = /Listening for client connections on .*:(\d+)$/.exec(line)?.[1];
      if (port === undefined) return;
      clearTimeout(timer);
      resolve(Number(port));
    });
    void child.ended.then((exit) => {
      clearTimeout(timer);
      const said = lastLine === '' ? '' : ` It said: ${lastLine}`;
      const message = `${program} ${describeExit(exit)} before it listened. It must be nats-server 2.9 or later.${said}`;
      reject(new VisorError('NATS_FAILED', message));
    });
  });
  return { child, listening };
}
