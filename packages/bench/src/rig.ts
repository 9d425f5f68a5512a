import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { type Cluster, connect } from 'taskvisor';

/** Every contender gets this many workers. */
export const WORKERS = 2;

export const CLI_FILE = fileURLToPath(new URL('../../../dist/cli.cjs', import.meta.url));

/** Runs a program under `visor run`, in threads if there is no token, and gives its stdout. */
export async function visorRun(
  program: string,
  token: string | undefined,
  args: string[] = [],
  flags: string[] = [],
): Promise<string> {
  const env = { ...process.env, VISOR_CLUSTER: token, VISOR_AGENTS: String(WORKERS) };
  return (
    await promisify(execFile)(process.execPath, [CLI_FILE, 'run', ...flags, sourceFile(program), ...args], { env })
  ).stdout;
}

export function sourceFile(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

export type Mode = 'threads' | 'cluster';

const CLOSE_MS = 12_000;
const closers: (() => unknown)[] = [];

/** Has something closed when the running case ends, however it ends. */
export function afterCase(close: () => unknown): void {
  closers.push(close);
}

export async function endCase(): Promise<void> {
  for (const close of closers.splice(0).reverse()) {
    const closed = Promise.resolve(close()).then(() => true);
    if (!(await Promise.race([closed, sleep(CLOSE_MS, false, { ref: false })])))
      console.error(`A contender did not close within ${CLOSE_MS / 1000} s, and may slow the next case.`);
  }
}

/** A job for the running case, in threads if there is no token. */
export async function startJob(program: string, token: string | undefined): Promise<Cluster> {
  const job = await connect({ entry: sourceFile(program), cluster: token ?? false, agents: WORKERS });
  afterCase(() => job.close());
  return job;
}
