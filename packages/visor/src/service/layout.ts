import { existsSync } from 'node:fs';
import { join } from 'node:path';

export const SERVICE_NAME = 'taskvisor';
export const SERVICE_USER = 'taskvisor';

/** Where the service's files are. */
export interface Layout {
  unitFile: string;
  /** Root's: the copies of Node and of the package. */
  programFolder: string;
  /** There only during an install. Root writes nothing in the state folder, where a job could plant a link. */
  secretsFolder: string;
  /** The service's `VISOR_HOME`. */
  stateFolder: string;
  /** Emptied by systemd when the service is stopped. */
  runtimeFolder: string;
}

export function serviceLayout(root = '/'): Layout {
  return {
    unitFile: join(root, 'etc/systemd/system', `${SERVICE_NAME}.service`),
    // Not /opt/taskvisor, where someone may keep a checkout: this folder is replaced and removed whole.
    programFolder: join(root, 'opt', `${SERVICE_NAME}-service`),
    secretsFolder: join(root, 'run', `${SERVICE_NAME}-secrets`),
    stateFolder: join(root, 'var/lib', SERVICE_NAME),
    runtimeFolder: join(root, 'run', SERVICE_NAME),
  };
}

/** The `VISOR_HOME` of this machine's service, if one is installed. Only root and the service's user can read it. */
export function serviceHome(layout = serviceLayout()): string | undefined {
  return existsSync(layout.unitFile) ? layout.stateFolder : undefined;
}
