import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, realpathSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { unusableState } from '@taskvisor/control';

const MAX_SOCKET_PATH_BYTES = 100;

/**
 * Makes a folder, and keeps other daemons out of it until the returned function is called. The lock is a listening
 * socket: unlike a process id, it is never stale after a kill or a reboot, and across containers.
 */
export async function lockFolder(folder: string, refusal: string): Promise<() => void> {
  const server = createServer((socket) => socket.destroy()).unref();
  const listen = (path: string) => once(server.listen(path), 'listening');
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const path = socketPath(realpathSync(folder));
    await listen(path).catch(async (error) => {
      if (error.code !== 'EADDRINUSE' || (await isListening(path))) throw error;
      rmSync(path, { force: true });
      await listen(path);
    });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') throw new VisorError('ALREADY_RUNNING', refusal);
    throw unusableState(folder, error);
  }
  return () => server.close();
}

/** Whether a daemon holds the lock of a folder that exists. */
export function isLocked(folder: string): Promise<boolean> {
  return isListening(socketPath(realpathSync(folder)));
}

function socketPath(folder: string): string {
  const name = `visor-${createHash('sha256').update(folder).digest('hex').slice(0, 16)}.lock`;
  if (process.platform === 'win32') return `\\\\.\\pipe\\${name}`;
  const inside = join(folder, 'lock');
  return Buffer.byteLength(inside) <= MAX_SOCKET_PATH_BYTES ? inside : join(tmpdir(), name);
}

async function isListening(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
