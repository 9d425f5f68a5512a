import { chmodSync, readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { digestOf } from '../digest.js';
import { statIfThere } from '../folder-walk.js';
import { badShipment, checkPath, parseJson } from './manifest.js';
import { fileInMemory, type Part } from './part-writer.js';
import type { Plan } from './plan.js';

/**
 * The folder of a job's tree that holds the modes and times of its files, until they are set. They travel apart from
 * the files, so a file that was only touched, or a package that was installed anew, is not sent again.
 *
 * Each file in it has a line for each part: the part's digest and folder as JSON, a tab, and its `Attributes` as JSON.
 */
export const ATTRIBUTES = 'attributes-v1';

type Attributes = [path: string, mode: number, modifiedMicroseconds: number][];

interface Place {
  readonly digest: string;
  readonly at: string;
}

const LIST_ENDING = '.list';

/** Whether a plan has files that came from a disk. */
export function hasAttributes(plan: Plan): boolean {
  return plan.known !== undefined || plan.files.some(({ stamp }) => stamp !== undefined);
}

/** The part that lists the modes and times of these parts' files. `key` stands for all their stamps. */
export function attributesPlan(
  parts: readonly { plan: Plan; part: Part }[],
  isOfPackages: boolean,
  key: string | undefined,
): Plan {
  return {
    label: `the modes and times of ${isOfPackages ? 'packages' : 'files'}`,
    at: ATTRIBUTES,
    isOfPackages,
    known: { key, bytes: 0 },
    get files() {
      const content = Buffer.from(parts.map(({ plan, part }) => lineOf(plan, part.digest)).join(''));
      return [fileInMemory(digestOf(content) + LIST_ENDING, content)];
    },
  };
}

function lineOf({ at, files }: Plan, digest: string): string {
  const attributes: Attributes = [];
  for (const { path, stamp } of files) {
    if (stamp !== undefined) attributes.push([path, stamp.mode & 0o777, Math.round(stamp.mtimeMs * 1000)]);
  }
  return `${keyOfPlace({ digest, at })}\t${JSON.stringify(attributes)}\n`;
}

/** The attributes that wait in a job's tree, by {@link keyOfPlace}. They stay text, since most are only compared. */
export function readAttributes(root: string): Map<string, string> {
  const folder = join(root, ATTRIBUTES);
  const lists = statIfThere(folder) ? readdirSync(folder).filter((name) => name.endsWith(LIST_ENDING)) : [];
  const lines = lists.flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n').slice(0, -1));
  return new Map(lines.map((line) => line.split('\t') as [string, string]));
}

export function keyOfPlace({ digest, at }: Place): string {
  return JSON.stringify([digest, at]);
}

/** Gives the files of one part, which are unpacked in `folder`, their modes and times. */
export function applyAttributes(folder: string, text: string): void {
  const attributes = parseJson(text, 'a list of modes and times') as Attributes;
  const isValid = Array.isArray(attributes) && attributes.every((row) => [row?.[1], row?.[2]].every(Number.isFinite));
  if (!isValid) throw badShipment('a list of modes and times is malformed');
  for (const [path, mode, microseconds] of attributes) {
    checkPath(path);
    const file = join(folder, path);
    // The half survives the rounding down to microseconds. Node takes a time before 1970 only as a string.
    const seconds = String((microseconds + 0.5) / 1e6);
    utimesSync(file, seconds, seconds);
    // The master may have read it as one of its group, but here it has to be read by its owner.
    chmodSync(file, (mode & 0o777) | 0o400);
  }
}
