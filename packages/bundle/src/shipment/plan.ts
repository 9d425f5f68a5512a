import { RUNTIME_NAME } from '../program/runtime-package.js';
import type { PartFile } from './part-writer.js';

/** A part that is yet to be made: its files, and the folder of the job's tree that they go into. */
export interface Plan {
  label: string;
  at: string;
  /** It may be worked out when it is asked for, which a part that the cache knows seldom needs. */
  readonly files: PartFile[];
  isOfPackages?: boolean;
  /** What can be told without `files`: their key in the cache of digests, if they have one, and about their size. */
  known?: { key: string | undefined; bytes: number };
}

/** The folder of a job's tree that mirrors the master's folders. */
export const MIRROR = 'files';

/** The runtime lies above the mirror, so every package finds it by Node's own rules. */
export const RUNTIME = `node_modules/${RUNTIME_NAME}`;
