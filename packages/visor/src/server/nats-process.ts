import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { startAwakeTimer, VisorError } from '@taskvisor/base';
import { type Child, describeExit } from '../processes/child.js';
import type { Reaper } from '../processes/reaper.js';

// After these, a stream or all of JetStream may take no write until nats-server starts again.
const STORE_FAILURES = [
  /^\[ERR\] JetStream failed to store a msg on stream '[^']*': .*\b(write|open|sync) \S*jetstream/,
  /^\[ERR\] (JetStream stream '[^']*'|Filestore \[\w+\]) critical write error/i,
  /^\[ERR\] JetStream out of [\w ]+, will be DISABLED/,
  /^\[(ERR|WRN)\] File ?system permission denied/,
];

export interface NatsOptions {
  program: string;
  /** Holds the config. */
  folder: string;
  reaper: Reaper;
  log(line: string): void;
}

/** One run of nats-server. */
export interface NatsProcess extends Child {
  /** Gives the port. Rejects if the process ends first, and ends one that does nothing for `timeoutMs`. */
  listening: Promise<number>;
  /** Resolves when it logs that its store has failed. */
  storeFailed: Promise<void>;
}

export function spawnNats(options: NatsOptions, configFile: string, timeoutMs: number): NatsProcess {
  const { program, folder, reaper, log } = options;
  const child = reaper.spawn(program, ['--config', configFile], { cwd: folder });
  const lines = createInterface({ input: child.stderr });
  let lastLine = '';
  let port: string | undefined;
  let hasFailed = false;
  let isStuck = false;

  // Recovering a large store has no time limit, so only a start that makes no progress is given up.
  let stopTimer = (): void => {};
  const watchStart = (before: string | undefined): void => {
    stopTimer = startAwakeTimer(timeoutMs, () => {
      const now = workDone(child.pid);
      if (now !== undefined && now === before) {
        isStuck = true;
        return void child.kill();
      }
      log('nats-server is still starting. A large store takes a while to read.');
      watchStart(now);
    });
  };
  watchStart(workDone(child.pid));

  const storeFailed = new Promise<void>((resolve) => {
    lines.on('line', (line) => {
      // It quotes what clients sent.
      lastLine = line.replace(/^\[\d+\] [\d/]+ [\d:.]+ /, '').replace(/\p{C}/gu, ' ');
      const isFailure = STORE_FAILURES.some((pattern) => pattern.test(lastLine));
      const isError = port !== undefined && /^\[(ERR|FTL)\]/.test(lastLine) && !lastLine.includes('TLS handshake');
      // A failure is repeated for each write.
      if (isFailure ? !hasFailed : isError) log(`nats-server: ${lastLine}`);
      hasFailed ||= isFailure;
      if (isFailure) resolve();
    });
  });
  const listening = new Promise<number>((resolve, reject) => {
    lines.on('line', (line) => {
      port ??= /Listening for client connections on .*:(\d+)$/.exec(line)?.[1];
      if (port === undefined) return;
      stopTimer();
      resolve(Number(port));
    });
    void child.ended.then((exit) => {
      stopTimer();
      const what = isStuck ? `stood still for ${timeoutMs / 1000} s` : describeExit(exit);
      const said = lastLine === '' ? '' : ` It said: ${lastLine}`;
      reject(new VisorError('NATS_FAILED', `${program} ${what} before it listened.${said}`));
    });
  });
  return { ...child, listening, storeFailed };
}

/** The page faults, CPU time and bytes moved of a process, as text to compare. Only Linux tells them. */
function workDone(pid: number): string | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const [state, ...fields] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    // It is blocked on the disk, and a restart would be too.
    if (state === 'D') return undefined;
    return `${fields.slice(6, 12)} ${readFileSync(`/proc/${pid}/io`, 'utf8')}`;
  } catch {
    return undefined;
  }
}
