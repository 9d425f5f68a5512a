import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { VisorError } from '@taskvisor/base';

// Debian installs it in /usr/sbin, which is on the PATH of root only.
const USUAL_FOLDERS = ['/usr/sbin', '/usr/local/bin'];

/** The path of the nats-server program. */
export function findNatsServer(env = process.env, usualFolders = USUAL_FOLDERS): string {
  const name = process.platform === 'win32' ? 'nats-server.exe' : 'nats-server';
  const folders = [...(env.PATH?.split(delimiter) ?? []), ...usualFolders].filter(Boolean);
  const candidates = env.VISOR_NATS_SERVER ? [env.VISOR_NATS_SERVER] : folders.map((folder) => join(folder, name));
  const found = candidates.find(isProgram);
  if (found !== undefined) return resolve(found);
  const problem = env.VISOR_NATS_SERVER
    ? `VISOR_NATS_SERVER names ${env.VISOR_NATS_SERVER}, which is not a program.`
    : `nats-server is not on the PATH, nor in ${usualFolders.join(' or ')}.`;
  throw new VisorError(
    'NATS_MISSING',
    `${problem} Install version 2.9 or later ("sudo apt install nats-server" or "brew install nats-server"), ` +
      'or set VISOR_NATS_SERVER to its path.',
  );
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
