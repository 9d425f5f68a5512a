import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { dirname, join, posix, resolve, sep } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { listFiles } from '../file-list.js';
import { walkFolder } from '../folder-walk.js';
import { commonAncestor, isInside, portablePath } from '../paths.js';
import type { Program } from '../program/program.js';
import { RUNTIME_NAME, runtimeFiles } from '../program/runtime-package.js';
import { groupDataFiles } from './data-groups.js';
import { FORMAT, MAX_SHIPMENT_BYTES, type Manifest } from './manifest.js';
import { fileOnDisk, fileReadNow, makePart, type Part, partBytes } from './part-writer.js';
import { MIRROR, type Plan, RUNTIME } from './plan.js';
import { PROGRAM, programPlan } from './program-plan.js';

/** Turns a program and its data files (paths, folders or globs) into parts that are addressed by content. */
export async function packProgram(program: Program, options: PackOptions): Promise<Shipment> {
  const { extraPackages = [] } = options;
  const givenCwd = resolve(options.cwd);
  const cwd = realpathSync(givenCwd);
  const dataFiles = (await listFiles(options.files, cwd))
    .map((file) => (isInside(givenCwd, file) ? join(cwd, portablePath(givenCwd, file)) : file))
    .filter((file) => !hidesRuntime(file, program));
  const root = mirrorRoot(program, cwd, [...dataFiles, ...extraPackages.map(({ at }) => at)]);
  const mirror = (path: string): string => posix.join(MIRROR, portablePath(root, path));

  const plans = [
    programPlan(program, mirror),
    runtimePlan(program.runtimeDir),
    ...program.packages.map((folder) => packagePlan(folder, mirror(folder))),
    ...extraPackages.map(({ folder, at }) => packagePlan(folder, mirror(at))),
    ...dataPlans([...new Set([...program.looseFiles, ...dataFiles])].sort(), root),
  ];
  refuseIfTooLarge(plans);

  const parts = new Map<string, Part>();
  const placed: Manifest['parts'][number][] = [];
  for (const { label, files, at } of plans) {
    const part = await makePart(label, files);
    parts.set(part.digest, part);
    placed.push({ digest: part.digest, bytes: part.bytes, at });
  }
  const content: Manifest = {
    format: FORMAT,
    cwd: mirror(cwd),
    entry: mirror(program.entry),
    program: PROGRAM,
    runtimeDir: RUNTIME,
    folders: [...new Set([cwd, ...program.modules.map((file) => dirname(file))])].map(mirror),
    parts: placed,
    links: program.links.map(({ path, target }) => ({ path: mirror(path), target: mirror(target) })),
  };
  const manifest = Buffer.from(JSON.stringify(content));
  return { digest: createHash('sha256').update(manifest).digest('hex'), manifest, parts: [...parts.values()] };
}

/** What {@link packProgram} ships besides the program. */
export interface PackOptions {
  files: readonly string[];
  cwd: string;
  /** Packages that the project lacks: each is read from `folder`, and shipped as if it were installed `at` that path. */
  extraPackages?: readonly { readonly folder: string; readonly at: string }[] | undefined;
}

/** All that a node needs to run a program. */
export interface Shipment {
  /** The SHA-256 of the manifest, in hex. The manifest holds those of the parts. */
  readonly digest: string;
  readonly manifest: Uint8Array;
  /** No two have the same digest. */
  readonly parts: Part[];
}

function mirrorRoot(program: Program, cwd: string, others: readonly string[]): string {
  const paths = [...program.modules, ...program.looseFiles, ...others, ...program.links.map((link) => link.path)];
  const ancestor = commonAncestor(cwd, new Set([...paths.map((path) => dirname(path)), ...program.packages]));
  // Packages find each other through the folders of that name, so the mirror has to include them.
  const index = `${ancestor}${sep}`.indexOf(`${sep}node_modules${sep}`);
  return index === -1 ? ancestor : ancestor.slice(0, index + 1);
}

// A declared folder may hold the project's own copy of the runtime, which packages would find first.
function hidesRuntime(file: string, program: Program): boolean {
  const copy = `${sep}node_modules${sep}${RUNTIME_NAME}${sep}`;
  return file.includes(copy) && !program.entry.includes(copy);
}

function runtimePlan(runtimeDir: string): Plan {
  const files = runtimeFiles(runtimeDir).map((file) => fileReadNow(runtimeDir, file));
  return { label: `the ${RUNTIME_NAME} runtime`, at: RUNTIME, files };
}

function packagePlan(folder: string, at: string): Plan {
  const files = walkFolder(folder, (name, depth) => depth > 1 || (name !== 'node_modules' && name !== '.git'));
  const name = at.split('/node_modules/').at(-1);
  return { label: `the package ${name}`, at, files: files.map((file) => fileOnDisk(folder, file)) };
}

function dataPlans(dataFiles: readonly string[], root: string): Plan[] {
  return groupDataFiles(dataFiles.map((file) => fileOnDisk(root, file))).map((files) => {
    const others = files.length > 1 ? ` and ${files.length - 1} more` : '';
    return { label: `the file ${files[0]?.path}${others}`, at: MIRROR, files };
  });
}

function refuseIfTooLarge(plans: readonly Plan[]): void {
  const sizes = plans.map(({ label, files }) => ({ label, bytes: partBytes(files) }));
  const totalBytes = sizes.reduce((sum, { bytes }) => sum + bytes, 0);
  if (totalBytes <= MAX_SHIPMENT_BYTES) return;
  const mib = (bytes: number): string => `${Math.ceil(bytes / 1024 ** 2)} MiB`;
  const largest = sizes.sort((a, b) => b.bytes - a.bytes).slice(0, 5);
  throw new VisorError(
    'PROGRAM_TOO_LARGE',
    `With its packages and files the program is ${mib(totalBytes)}, and the limit is 1 GiB. The largest parts:\n` +
      largest.map(({ label, bytes }) => `  ${label}: ${mib(bytes)}\n`).join('') +
      'Declare fewer files, or have the master read the data and pass it to tasks as items.',
  );
}
