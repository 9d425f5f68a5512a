import { access, constants, lstat, readlink, realpath, stat } from 'node:fs/promises';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { VisorError } from 'taskvisor';
import type { Row } from '../row.js';
import { applyChange, ifMissing } from './disk.js';
import { withLock } from './file-lock.js';
import type { Format } from './format.js';

const FORMATS: Record<string, () => Promise<Format>> = {
  '.csv': async () => (await import('./csv.js')).addToCsv,
  '.jsonl': async () => (await import('./jsonl.js')).addToJsonl,
  '.xlsx': async () => (await import('./xlsx/workbook.js')).addToWorkbook,
  '.html': async () => (await import('./html.js')).addToHtml,
};

const NO_ROOM = 'Make room, or name a file on another disk.';
const NO_RIGHT = 'Check that you may write the file and its folder, and close any program that has it open.';
const REMEDIES: Record<string, string> = {
  ENOENT: 'Its folder does not exist. Make it first.',
  ENOTDIR: 'A part of its path is not a folder.',
  ENOSPC: `The disk is full. ${NO_ROOM}`,
  EDQUOT: `Your disk quota is used up. ${NO_ROOM}`,
  EFBIG: 'It would be larger than the system allows. Name another file.',
  EROFS: 'Its disk is read-only. Name a file on another disk.',
  EACCES: NO_RIGHT,
  EPERM: NO_RIGHT,
  EBUSY: NO_RIGHT,
};

/**
 * Adds rows to a result file, or makes it. If this fails, the file has the rows that it had. `say` gets what the
 * user should know, such as that a sheet goes on in a new one.
 */
export async function addRows(path: string, rows: Row[], say?: (message: string) => void): Promise<void> {
  if (rows.length === 0) return checkResultFile(path);
  await withFile(path, (target, format) =>
    withLock(target, async (draft) => {
      for (const news of await applyChange(target, await format(target, rows), draft)) say?.(`In ${path}, ${news}`);
    }),
  );
}

/** Refuses a file that `addRows` would refuse, before any time is spent measuring. Changes nothing. */
export async function checkResultFile(path: string): Promise<void> {
  await withFile(path, (target, format) => format(target, []));
}

async function withFile(path: string, work: (target: string, format: Format) => Promise<unknown>): Promise<void> {
  try {
    const load = FORMATS[extname(path).toLowerCase()];
    if (load === undefined) {
      throw new VisorError('RESULT_FILE_TYPE', `End its name with one of ${Object.keys(FORMATS).join(', ')}.`);
    }
    const target = await followLinks(resolve(path));
    await access(dirname(target), constants.R_OK | constants.W_OK);
    const stats = await stat(target).catch(ifMissing);
    if (stats?.isFile() === false) {
      throw new VisorError('RESULT_FILE_UNWRITABLE', 'It is not a regular file. Name another.');
    }
    if (stats) await access(target, constants.R_OK | constants.W_OK);
    await work(target, await load());
  } catch (cause) {
    const { code = '', message, syscall } = cause as NodeJS.ErrnoException;
    const lead = `Cannot add rows to ${path}.`;
    if (syscall === undefined && (cause as Error).name === 'VisorError') {
      throw new VisorError((cause as VisorError).code, `${lead} ${message}`, { cause });
    }
    throw new VisorError('RESULT_FILE_UNWRITABLE', `${lead} ${REMEDIES[code] ?? message}`, { cause });
  }
}

// A link may name a file that is yet to be made. A loop of links fails in `realpath`.
async function followLinks(path: string): Promise<string> {
  const real = await realpath(path).catch(ifMissing);
  if (real !== undefined) return real;
  const folder = await realpath(dirname(path));
  // Another run may have made the file by now.
  const isLink = (await lstat(path).catch(ifMissing))?.isSymbolicLink();
  return isLink ? followLinks(resolve(folder, await readlink(path))) : join(folder, basename(path));
}
