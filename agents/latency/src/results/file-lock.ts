import { createHash, randomBytes } from 'node:crypto';
import { readdir, readlink, rm, stat, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from 'taskvisor';

// Far longer than any write. Only age tells that a run on another machine, or before a reboot, is over.
const STALE_MS = 10 * 60_000;
const MAX_WAIT_MS = STALE_MS + 60_000;

/**
 * Runs `work` while no other run writes `path`. Each run puts a claim beside the file, and goes ahead if it then sees
 * no other. Claims have names of their own, so clearing a dead run's can never remove a live one. `work` may use its
 * claim as the draft of a new file: renaming that lets go of the lock, and a crash leaves nothing else to clear.
 */
export async function withLock(path: string, work: (draft: string) => Promise<void>): Promise<void> {
  const prefix = `.visor-${digest(basename(path).toLowerCase())}-`;
  // Containers can share a host name and still number their processes apart.
  const machine = digest(hostname() + (await readlink('/proc/self/ns/pid').catch(() => '')));
  const claim = join(dirname(path), `${prefix}${machine}-${process.pid}-${randomBytes(6).toString('hex')}`);
  const startMs = performance.now();
  for (let tries = 1; performance.now() - startMs < MAX_WAIT_MS; tries++) {
    await writeFile(claim, '', { flag: 'wx' });
    try {
      if (!(await hasRival(claim, prefix, machine))) return await work(claim);
    } finally {
      await rm(claim, { force: true });
    }
    await sleep(Math.random() * Math.min(20 * tries, 500));
  }
  throw new VisorError('RESULT_FILE_BUSY', `Other runs keep writing ${path}. Stop them, or name another file.`);
}

async function hasRival(claim: string, prefix: string, machine: string): Promise<boolean> {
  for (const name of await readdir(dirname(claim))) {
    if (!name.startsWith(prefix) || name === basename(claim)) continue;
    const rival = join(dirname(claim), name);
    const [itsMachine, pid] = name.slice(prefix.length).split('-');
    const stats = await stat(rival).catch(() => undefined);
    if (stats === undefined) continue;
    const isDead = itsMachine === machine && !isRunning(Number(pid));
    if (!isDead && Date.now() - stats.mtimeMs < STALE_MS) return true;
    await rm(rival, { force: true });
  }
  return false;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 10);
}
