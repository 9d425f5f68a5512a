import { existsSync, rmSync } from 'node:fs';
import { SERVICE_NAME, SERVICE_USER } from './layout.js';
import { checkRoot, checkSystemd, thisMachine } from './machine.js';

/** Stops and removes the service, and says what remains. Only `purge` removes the node's identity and its user. */
export async function uninstallService(purge: boolean, machine = thisMachine()): Promise<string> {
  checkSystemd(machine);
  checkRoot(machine);
  const { run } = machine;
  const { unitFile, programFolder, stateFolder } = machine.layout;
  const wasInstalled = existsSync(unitFile);
  if (wasInstalled) {
    await run('systemctl', 'disable', '--now', SERVICE_NAME);
    rmSync(unitFile);
    await run('systemctl', 'daemon-reload');
  }
  for (const folder of [programFolder, ...(purge ? [stateFolder, `${unitFile}.d`] : [])]) {
    rmSync(folder, { recursive: true, force: true });
  }
  const outcome = wasInstalled ? 'The service is removed.' : 'No service is installed.';
  if (!purge)
    return existsSync(stateFolder) ? `${outcome} Its state stays in ${stateFolder}; --purge deletes it.` : outcome;
  // Someone else's account may have the same name.
  const account = await run('getent', 'passwd', SERVICE_USER).catch(() => '');
  if (account.split(':')[5] === stateFolder) await run('userdel', SERVICE_USER);
  return `${outcome} None of its state remains.`;
}
