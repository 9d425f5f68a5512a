import { writeSync } from 'node:fs';
import type { Culprit } from '@taskvisor/core';
import { LAST_WORDS_FD } from './visor-pipes.js';

/** Why an agent ended, in its own words. `error` is an encoded value, in base64. */
export type LastWords =
  | { kind: 'exited'; code: number; culprit: Culprit | undefined }
  | { kind: 'threw'; error: string; culprit: Culprit | undefined }
  | { kind: 'overdue'; culprit: Culprit | undefined }
  | { kind: 'unlinked' };

/** Ends this process and its children at once, from any thread. */
export function die(words?: LastWords): void {
  try {
    if (words !== undefined) writeSync(LAST_WORDS_FD, `${JSON.stringify(words)}\n`);
  } catch {
    // The visor is gone, and nobody is left to tell.
  }
  // The visor made this process the leader of its group.
  process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
}

/** Both of an agent's threads may have spoken. The first is believed. */
export function readLastWords(text: string): LastWords | undefined {
  try {
    return JSON.parse(text.slice(0, text.indexOf('\n'))) ?? undefined;
  } catch {
    return undefined;
  }
}
