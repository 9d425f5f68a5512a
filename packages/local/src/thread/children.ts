import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { MARK_VARIABLE } from './thread-order.js';

// A child may start another while it is being looked for.
const MAX_SWEEPS = 5;

/** Kills an agent's known children, and every process that bears its mark. Synchronous, so it works during exit. */
export function killChildren(mark: string, known: Iterable<number>): void {
  const killed = new Set<number>();
  let pids = [...known, ...findMarked(mark)];
  for (let sweep = 0; sweep < MAX_SWEEPS && pids.length > 0; sweep++) {
    for (const pid of pids) {
      killed.add(pid);
      killProcess(pid);
    }
    pids = findMarked(mark).filter((pid) => !killed.has(pid));
  }
}

function findMarked(mark: string): number[] {
  const variable = `${MARK_VARIABLE}=${mark}`;
  if (process.platform === 'win32') return [];
  if (process.platform === 'linux') {
    return readdirSync('/proc')
      .map(Number)
      .filter((pid) => pid > 0 && environmentOf(pid).includes(variable));
  }
  const { stdout } = spawnSync('ps', ['eww', '-A', '-o', 'pid=,command='], { encoding: 'utf8', maxBuffer: 1 << 28 });
  return (stdout ?? '').split('\n').flatMap((line) => (line.includes(variable) ? [Number.parseInt(line, 10)] : []));
}

function environmentOf(pid: number): string {
  try {
    return readFileSync(`/proc/${pid}/environ`, 'latin1');
  } catch {
    // It has ended, or is another user's.
    return '';
  }
}

function killProcess(pid: number): void {
  try {
    if (process.platform === 'win32') spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
    else process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended by itself.
  }
}
