import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { VisorError } from '@taskvisor/base';
import { type Layout, SERVICE_NAME, serviceLayout } from './layout.js';

// Above the time that systemd gives the service to stop.
const COMMAND_TIMEOUT_MS = 120_000;
const SYSTEM_PATH = '/usr/sbin:/usr/bin:/sbin:/bin';

/** The machine whose service is managed. */
export interface Machine {
  layout: Layout;
  platform: NodeJS.Platform;
  hasSystemd: boolean;
  isRoot: boolean;
  /** Runs a system tool and gives its output. Throws `SERVICE_FAILED` if it fails. */
  run(program: string, ...args: string[]): Promise<string>;
}

export function thisMachine(): Machine {
  return {
    layout: serviceLayout(),
    platform: process.platform,
    // The test that sd_booted(3) documents.
    hasSystemd: existsSync('/run/systemd/system'),
    isRoot: process.getuid?.() === 0,
    run,
  };
}

/** Says what to do instead, where there can be no service. */
export function checkSystemd({ platform, hasSystemd }: Machine): void {
  if (hasSystemd) return;
  const command = '"visor init" or "visor join" without --service';
  const advice: Partial<Record<NodeJS.Platform, string>> = {
    darwin: `macOS has no systemd. Run ${command}, in a terminal or from a launchd job with KeepAlive.`,
    win32: `Windows has no systemd. Run ${command}, in a terminal or from Task Scheduler at startup, or use WSL 2 with systemd.`,
  };
  throw new VisorError(
    'NO_SYSTEMD',
    advice[platform] ??
      `systemd does not run on this machine. Run ${command}, as the container's command or under your own supervisor.`,
  );
}

export function checkRoot({ isRoot }: Machine): void {
  if (isRoot) return;
  throw new VisorError(
    'NEEDS_ROOT',
    'Only root can change the service. Run the same line with sudo. ' +
      'If sudo does not find visor or node, start it with: sudo env "PATH=$PATH" visor',
  );
}

/** The last lines of the service's log. */
export async function recentLog(machine: Machine, since?: Date): Promise<string> {
  const from = since === undefined ? [] : [`--since=@${Math.floor(since.getTime() / 1000)}`];
  const args = [`--unit=${SERVICE_NAME}`, '--lines=20', '--output=cat', '--no-pager', '--quiet', ...from];
  const log = await machine.run('journalctl', ...args).catch(() => '');
  return log.trim().replace(/(?!\n)\p{C}/gu, ' ');
}

/** What systemd knows of the service. */
export async function unitState(machine: Machine): Promise<Record<string, string | undefined>> {
  const properties = '--property=ActiveState,SubState,UnitFileState,MainPID,NRestarts';
  const text = await machine.run('systemctl', 'show', properties, SERVICE_NAME);
  return Object.fromEntries(text.split('\n').map((line) => line.split('=')));
}

async function run(program: string, ...args: string[]): Promise<string> {
  const env = { PATH: `${SYSTEM_PATH}:${process.env.PATH}` };
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    env,
    encoding: 'utf8',
    timeout: COMMAND_TIMEOUT_MS,
  });
  if (status === 0) return stdout;
  throw new VisorError('SERVICE_FAILED', `"${program} ${args.join(' ')}" failed: ${error?.message ?? stderr.trim()}`);
}
