import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unlessFailing } from '../private-file.js';
import { fileInMemory } from './part-writer.js';
import { MIRROR, type Plan } from './plan.js';

const FILE = 'left-behind.json';

/**
 * What an agent knows of the master's machine, to explain what is missing. Only the runtime that wrote it reads it.
 */
export interface LeftBehind {
  /** The master's folder that the job's tree mirrors. */
  masterRoot: string;
  /** The names of the packages that the master has, and did not ship. */
  packages: readonly string[];
}

export function leftBehindPlan(leftBehind: LeftBehind): Plan {
  const files = [fileInMemory(FILE, Buffer.from(JSON.stringify(leftBehind)))];
  return { label: 'the list of packages that stay behind', at: '.', files };
}

/** Reads it from a job's tree, with the folder there that stands for `masterRoot`. */
export function readLeftBehind(root: string): Partial<LeftBehind> & { mirror: string } {
  return { ...unlessFailing(() => JSON.parse(readFileSync(join(root, FILE), 'utf8'))), mirror: join(root, MIRROR) };
}
