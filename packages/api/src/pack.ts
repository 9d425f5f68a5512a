import { join } from 'node:path';
import { completeProgram, type Program, packProgram, type Shipment } from '@taskvisor/bundle';
import { visorHome } from '@taskvisor/control';
import { withDeclaredScripts } from './build.js';
import type { Settings } from './cluster-options.js';
import { passedVariables } from './environment/job-environment.js';
import { shippedPreloads } from './environment/shipped-preloads.js';

/** What a node gets of a job, whether that is attached, detached or only rehearsed. */
export async function packJob(
  program: Program,
  settings: Pick<Settings, 'env' | 'dotenv' | 'files' | 'packages'>,
): Promise<Shipment> {
  const cwd = process.cwd();
  const preloads = shippedPreloads(passedVariables(settings).NODE_OPTIONS ?? '');
  const files = [...settings.files, ...preloads.files];
  const packages = [...settings.packages, ...preloads.packages];
  const built = await withDeclaredScripts(program, files);
  const whole = await completeProgram(built, { packages, files, cwd, cacheFolder: join(visorHome(), 'scans') });
  return packProgram(whole, { files, cwd, withheld: settings.dotenv, cacheDir: join(visorHome(), 'digests') });
}
