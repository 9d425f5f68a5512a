import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** The folder for all that Taskvisor keeps: `VISOR_HOME`, or the platform's usual place. */
export function visorHome(): string {
  const { VISOR_HOME, XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  if (VISOR_HOME) return resolve(VISOR_HOME);
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support', 'taskvisor');
  if (process.platform === 'win32') return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'taskvisor');
  return join(XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'taskvisor');
}
