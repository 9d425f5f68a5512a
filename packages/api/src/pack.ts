import { join } from 'node:path';
import { completeProgram, type Program, packProgram, type Shipment } from '@taskvisor/bundle';
import { visorHome } from '@taskvisor/control';
import { withDeclaredScripts } from './build.js';
import type { Settings } from './cluster-options.js';

/** What a node gets of a job, whether that is attached, detached or only rehearsed. */
export async function packJob(
  program: Program,
  { files, packages, dotenv }: Pick<Settings, 'dotenv' | 'files' | 'packages'>,
): Promise<Shipment> {
  const cwd = process.cwd();
  const built = await withDeclaredScripts(program, files);
  const whole = await completeProgram(built, { packages, files, cwd, cacheFolder: join(visorHome(), 'scans') });
  return packProgram(whole, { files, cwd, withheld: dotenv, cacheDir: join(visorHome(), 'digests') });
}
