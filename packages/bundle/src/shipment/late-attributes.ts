import { existsSync, readlinkSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRunning } from '@taskvisor/base';
import { ATTRIBUTES, applyAttributes, readAttributes } from './attributes.js';

const POLL_MS = 10;

/**
 * Sets the modes and times of a job's files, if its visor is too old to have done so. One agent of the node does it
 * and the others wait, or one of them could undo what a task has done to a file meanwhile.
 */
export async function restoreAttributes(root: string): Promise<void> {
  const folder = join(root, ATTRIBUTES);
  // A link is made in one step with its content, the holder's id.
  const lock = join(folder, 'lock');
  while (existsSync(folder)) {
    try {
      if (!tryLock(lock)) {
        await sleep(POLL_MS);
        continue;
      }
      for (const [key, text] of readAttributes(root)) applyAttributes(join(root, JSON.parse(key)[1]), text);
      renameSync(folder, `${folder}.done`);
      rmSync(`${folder}.done`, { recursive: true, force: true });
    } catch (error) {
      // Otherwise another agent has just finished.
      if (existsSync(folder)) throw error;
    }
  }
}

function tryLock(lock: string): boolean {
  try {
    symlinkSync(String(process.pid), lock);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    // Those who outlive a holder wait for the first of them, on a lock that is named after it.
    const holder = readlinkSync(lock);
    return !isRunning(Number(holder)) && tryLock(`${lock}-${holder}`);
  }
}
