import { rmSync, writeSync } from 'node:fs';
import { EXIT_NOTE_FD } from './pipes.js';
import type { Culprit } from './scoreboard.js';

/** Why an agent ended, as it tells its parent just before. `error` is an encoded value, in base64. */
export type ExitNote =
  | { kind: 'exited'; code: number; culprit: Culprit | undefined }
  | { kind: 'threw'; error: string; culprit: Culprit | undefined }
  | { kind: 'overdue'; culprit: Culprit | undefined }
  | { kind: 'unlinked' };

/** Ends this process and its children at once, from any thread. If its parent is gone, it removes `folder` first. */
export function die(note?: ExitNote, folder?: string): void {
  try {
    if ((note === undefined || !tellParent(note)) && folder) rmSync(folder, { recursive: true, force: true });
  } finally {
    // The parent made this process the leader of its group.
    process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
  }
}

/** Both of an agent's threads may have written a note. The first counts. */
export function readExitNote(text: string): ExitNote | undefined {
  try {
    return JSON.parse(text.slice(0, text.indexOf('\n'))) ?? undefined;
  } catch {
    return undefined;
  }
}

function tellParent(note: ExitNote): boolean {
  try {
    writeSync(EXIT_NOTE_FD, `${JSON.stringify(note)}\n`);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EPIPE';
  }
}
