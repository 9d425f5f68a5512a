import { RUNTIME_NAME } from '../program/runtime-package.js';
import type { PartFile } from './part-writer.js';

/** A part that is yet to be made: its files, and the folder of the job's tree that they go into. */
export interface Plan {
  label: string;
  at: string;
  files: PartFile[];
  isOfPackages?: boolean;
}

/** The folder of a job's tree that mirrors the master's folders. */
export const MIRROR = 'files';

/** The runtime lies above the mirror, so every package finds it by Node's own rules. */
export const RUNTIME = `node_modules/${RUNTIME_NAME}`;
