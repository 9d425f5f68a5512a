import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { sourceFile } from '../rig.js';

// V8 collects the garbage of the start some eight seconds after it.
const SETTLE_MS = 15_000;
// Two turns of the rarest thing that a visor does, its upkeep.
const WATCH_MS = 30_000;

/** The memory and CPU of visors that have no job. nats-server is a process of its own, and is not counted. */
export async function idleVisor(): Promise<void> {
  if (process.platform !== 'linux') return console.log('\nan idle visor is measured only on Linux');
  const home = mkdtempSync(join(tmpdir(), 'visor-idle-'));
  const started: { name: string; child: ChildProcess; closed: Promise<unknown> }[] = [];
  const start = (name: string, flags: string[], token?: string): Promise<string> => {
    const args = [sourceFile('../../../dist/cli.cjs'), name, `--name=${name}`, '--bind=127.0.0.1', '--port=0'];
    const child = spawn(process.execPath, [...args, ...flags], {
      env: { ...process.env, VISOR_HOME: home, VISOR_TOKEN: token },
    });
    const closed = once(child, 'close');
    started.push({ name, child, closed });
    return new Promise((resolve, reject) => {
      (token ? child.stderr : child.stdout).once('data', (chunk) => resolve(String(chunk)));
      void closed.then(() => reject(new Error(`"visor ${name}" ended before it was ready.`)));
    });
  };
  try {
    await start('join', [], JSON.parse(await start('init', ['--nats-port=0', '--json'])).nodeToken);
    await sleep(SETTLE_MS);
    const watched = started.map(({ name, child }) => ({ name, pid: child.pid, beforeMs: cpuMs(child.pid) }));
    await sleep(WATCH_MS);
    console.log('\nan idle visor: resident memory, and share of one CPU');
    for (const { name, pid, beforeMs } of watched) {
      const percent = (100 * (cpuMs(pid) - beforeMs)) / WATCH_MS;
      const mb = Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
      console.log(`  ${`visor ${name}`.padEnd(30)}${mb.toFixed(0).padStart(11)} MB  ${percent.toFixed(2)}%`);
    }
  } finally {
    for (const { child, closed } of started.toReversed()) {
      child.kill('SIGINT');
      await closed;
    }
    rmSync(home, { recursive: true, force: true });
  }
}

function cpuMs(pid: number | undefined): number {
  const nsOf = (thread: string) => Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + nsOf(thread) / 1e6, 0);
}
