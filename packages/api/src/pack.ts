import { join } from 'node:path';
import { type Program, packProgram, type Shipment } from '@taskvisor/bundle';
import { visorHome } from '@taskvisor/control';
import type { Settings } from './cluster-options.js';

/** What a node gets of a job, whether that is attached, detached or only rehearsed. */
export function packJob(program: Program, settings: Pick<Settings, 'files'>): Promise<Shipment> {
  return packProgram(program, { files: settings.files, cwd: process.cwd(), cacheDir: join(visorHome(), 'digests') });
}
