import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { readReport } from './handover.js';
import { checkSystemd, recentLog, thisMachine, unitState } from './machine.js';
import { programPaths } from './program-copy.js';
import { installedRole, type ServiceRole } from './unit.js';

export interface ServiceStatus {
  /** `starting` has not joined yet. Only root can tell that from `running`. */
  state: 'running' | 'starting' | 'failing' | 'stopping' | 'stopped';
  role: ServiceRole;
  version: string;
  startsAtBoot: boolean;
  pid: number | null;
  restarts: number;
  stateFolder: string;
  /** The end of the log, if this user may read it. */
  log: string;
}

export async function serviceStatus(machine = thisMachine()): Promise<ServiceStatus> {
  checkSystemd(machine);
  const { layout } = machine;
  const role = installedRole(layout);
  if (role === undefined) {
    throw new VisorError(
      'NO_SERVICE',
      'No service is installed. Install it with "visor init --service" or "visor join <token> --service".',
    );
  }
  const unit = await unitState(machine);
  const hasJoined = !machine.isRoot || readReport(layout.runtimeFolder)?.kind === 'ready';
  const states: Record<string, ServiceStatus['state']> = {
    active: hasJoined ? 'running' : 'starting',
    activating: unit.SubState === 'auto-restart' ? 'failing' : 'starting',
    failed: 'failing',
    deactivating: 'stopping',
  };
  const manifest = join(programPaths(layout, process.execPath).folder, 'package.json');
  return {
    state: states[unit.ActiveState ?? ''] ?? 'stopped',
    role,
    version: JSON.parse(readFileSync(manifest, 'utf8')).version,
    startsAtBoot: unit.UnitFileState === 'enabled',
    pid: Number(unit.MainPID) || null,
    restarts: Number(unit.NRestarts ?? 0),
    stateFolder: layout.stateFolder,
    log: await recentLog(machine),
  };
}
