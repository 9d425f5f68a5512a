import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { Host } from '../namespaces.js';

const CLI_FILE = fileURLToPath(new URL('../../../../dist/cli.cjs', import.meta.url));
const PATIENCE_MS = 120_000;
const MAX_LOG_CHARS = 64 * 1024;

// nsenter stops itself when its child is stopped, and would not wake with it. So a shell stands between them.
const SHIELD = ['sh', '-c', '"$@"; exit $?', 'shield'];
const LIST_PROCESSES = 'echo $$; readlink /proc/self/ns/net; exec ps -e -ww -o netns=,pid=,args=';

export interface Command {
  child: ChildProcessWithoutNullStreams;
  stdout: string;
  /** The end of it. */
  stderr: string;
  /** 128 and more for a signal. Undefined while it runs. */
  exitCode: number | undefined;
}

/** A host with its own `VISOR_HOME` and `TMPDIR`, and the means to harm it. */
export class Machine {
  readonly home: string;
  readonly temp: string;

  constructor(
    readonly name: string,
    readonly host: Host,
    readonly folder: string,
  ) {
    this.home = join(folder, 'home');
    this.temp = join(folder, 'temp');
    for (const path of [this.home, this.temp]) mkdirSync(path, { recursive: true });
  }

  start(words: string[], variables: Record<string, string> = {}): Command {
    const env = { VISOR_HOME: this.home, TMPDIR: this.temp, ...variables };
    // A stopped process in our own group would bring SIGHUP on all of it when the shell that started us ends.
    const child = this.host.spawn(['setsid', ...SHIELD, ...words], { cwd: this.folder, env });
    const command: Command = { child, stdout: '', stderr: '', exitCode: undefined };
    child.stdin.on('error', () => {});
    child.stdout.setEncoding('utf8').on('data', (text) => {
      command.stdout += text;
    });
    child.stderr.setEncoding('utf8').on('data', (text) => {
      command.stderr = (command.stderr + text).slice(-MAX_LOG_CHARS);
    });
    child.on('close', (code) => {
      command.exitCode = code ?? 128;
    });
    return command;
  }

  visor(args: string[], variables?: Record<string, string>): Command {
    return this.start([process.execPath, CLI_FILE, ...args], variables);
  }

  shell(script: string, ...args: string[]): Promise<string> {
    return this.host.run(['sh', '-c', script, 'sh', ...args]);
  }

  /** Ids are those of the network's own PID namespace. */
  async processes(): Promise<{ pid: number; args: string }[]> {
    const [self, link = '', ...lines] = (await this.shell(LIST_PROCESSES)).split('\n');
    return lines.flatMap((line) => {
      const [, space, pid, args = ''] = /^ *(\d+) +(\d+) (.*)$/.exec(line) ?? [];
      const isHere = link === `net:[${space}]` && pid !== self;
      return isHere && !args.startsWith(SHIELD.join(' ')) ? [{ pid: Number(pid), args }] : [];
    });
  }

  /** The ids of the processes whose command line matches. There must be one. */
  async find(pattern: RegExp): Promise<number[]> {
    const all = await this.processes();
    const pids = all.filter(({ args }) => pattern.test(args)).map(({ pid }) => pid);
    if (pids.length === 0) throw new Error(`Nothing on ${this.name} matches ${pattern}: ${JSON.stringify(all)}`);
    return pids;
  }

  /** A process that has just ended is passed over. */
  async signal(signal: 'KILL' | 'STOP' | 'CONT', pids: number[]): Promise<void> {
    await this.shell(`kill -${signal} "$@" 2>/dev/null; true`, ...pids.map(String));
  }

  /**
   * Passes a verdict on each packet that comes in from another host and matches; with `bothWays`, on those that go out
   * too. The result lifts that, and throws if it never met a packet.
   */
  async filter(match: string, verdict: string, { bothWays = true } = {}): Promise<() => Promise<void>> {
    // Outgoing packets are dropped after routing, where the sender learns nothing of it.
    const hooks = bothWays ? { input: 'iifname', postrouting: 'oifname' } : { input: 'iifname' };
    const chains = Object.entries(hooks).map(
      ([hook, way]) =>
        `chain on_${hook} { type filter hook ${hook} priority 0; ${way} eth0 ${match} counter ${verdict}; }`,
    );
    await this.host.run(['nft', `table ip fault {\n${chains.join('\n')}\n}`]);
    return async () => {
      const rules = await this.shell('nft list table ip fault && nft delete table ip fault');
      if (!/packets [1-9]/.test(rules)) throw new Error(`The fault met no packet:\n${rules}`);
    };
  }

  /** How many packets the filter has met. */
  async filtered(): Promise<number> {
    const rules = await this.host.run(['nft', 'list table ip fault']);
    return [...rules.matchAll(/packets (\d+)/g)].reduce((sum, [, count]) => sum + Number(count), 0);
  }
}

/** Waits for a condition, and says what it was if it never holds. */
export async function until(what: string, holds: () => unknown, intervalMs = 50): Promise<void> {
  for (const endMs = performance.now() + PATIENCE_MS; !(await holds()); await sleep(intervalMs)) {
    if (performance.now() > endMs) throw new Error(`Waited ${PATIENCE_MS / 1000} s in vain for ${what}.`);
  }
}
