import { closeSync, constants, fstatSync, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { checkpointInUse, notACheckpoint } from './refusals.js';

// macOS and the BSDs lock a file as they open it. Node has no name for the flag.
const O_EXLOCK = 0x20;

export interface LockedFile {
  fd: number;
  /** The same for every path that leads to the file. */
  identity: string;
  /** Comes with closing `fd`. */
  unlock(): void;
}

/**
 * Opens or makes a file, for one holder at a time. The kernel keeps the lock, so it lasts while its process is busy and
 * ends with it. Node has no `flock`: on Linux and Windows the lock is the name of a socket that is in no folder.
 */
export function openLocked(path: string): LockedFile {
  const prefix = ({ linux: '\0', android: '\0', win32: '\\\\.\\pipe\\' } as Record<string, string>)[process.platform];
  const lockFlags = prefix === undefined ? O_EXLOCK | constants.O_NONBLOCK : 0;
  const fd = openSync(path, constants.O_RDWR | constants.O_CREAT | lockFlags);
  try {
    const stats = fstatSync(fd, { bigint: true });
    if (!stats.isFile()) throw notACheckpoint(path);
    const identity = identityOf(stats);
    if (prefix === undefined) return { fd, identity, unlock: () => {} };
    const server = createServer((socket) => socket.destroy()).on('error', () => {});
    // Versions of Node pad a short name differently, so it fills the address. An exclusive listen binds at once.
    server.listen({ path: `${prefix}taskvisor-checkpoint-${identity}`.padEnd(108, '-'), exclusive: true }).unref();
    if (!server.listening) throw checkpointInUse(path);
    return { fd, identity, unlock: () => void server.close() };
  } catch (error) {
    closeSync(fd);
    throw error;
  }
}

export function identityOf({ dev, ino }: { dev: bigint; ino: bigint }): string {
  return `${dev}-${ino}`;
}
