import { rmSync, writeSync } from 'node:fs';
import { LAST_WORDS_FD } from './pipes.js';
import type { Culprit } from './place.js';

/** Why an agent ended, in its own words. `error` is an encoded value, in base64. */
export type LastWords =
  | { kind: 'exited'; code: number; culprit: Culprit | undefined }
  | { kind: 'threw'; error: string; culprit: Culprit | undefined }
  | { kind: 'overdue'; culprit: Culprit | undefined }
  | { kind: 'unlinked' };

/** Ends this process and its children at once, from any thread. If its parent is gone, it removes `folder` first. */
export function die(words?: LastWords, folder?: string): void {
  try {
    if ((words === undefined || !tellParent(words)) && folder) rmSync(folder, { recursive: true, force: true });
  } finally {
    // The parent made this process the leader of its group.
    process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
  }
}

/** Both of an agent's threads may have spoken. The first is believed. */
export function readLastWords(text: string): LastWords | undefined {
  try {
    return JSON.parse(text.slice(0, text.indexOf('\n'))) ?? undefined;
  } catch {
    return undefined;
  }
}

function tellParent(words: LastWords): boolean {
  try {
    writeSync(LAST_WORDS_FD, `${JSON.stringify(words)}\n`);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EPIPE';
  }
}
