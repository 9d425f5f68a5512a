import { existsSync, realpathSync } from 'node:fs';
import { dirname, posix, sep } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { digestOf } from '../digest.js';
import { listFiles } from '../file-list.js';
import type { CompleteProgram } from '../packages/complete-program.js';
import { commonAncestor, portablePath } from '../paths.js';
import type { Program } from '../program/program.js';
import { RUNTIME_NAME, runtimeFiles } from '../program/runtime-package.js';
import { groupDataFiles } from './data-groups.js';
import { DigestCache } from './digest-cache.js';
import { type Stamp, Stamps } from './file-stamp.js';
import { leftBehindPlan } from './left-behind.js';
import { FORMAT, MAX_SHIPMENT_BYTES, type Manifest } from './manifest.js';
import { packagePlan } from './package-plan.js';
import { makeParts, type PlacedPart } from './part-maker.js';
import { fileOnDisk, fileReadNow, type Part } from './part-writer.js';
import { MIRROR, type Plan, RUNTIME } from './plan.js';
import { PROGRAM, programPlan } from './program-plan.js';
import { respeller } from './respeller.js';

/** Turns a program and its data files (paths, folders or globs) into parts that are addressed by content. */
export async function packProgram(program: Program | CompleteProgram, options: PackOptions): Promise<Shipment> {
  const cwd = realpathSync(options.cwd);
  const cache = new DigestCache(options.cacheDir, cwd);
  const respell = respeller(cwd);
  const dataFiles = (await listFiles(options.files, cwd)).map(respell).filter((file) => !hidesRuntime(file, program));
  const root = mirrorRoot(program, cwd, dataFiles);
  const mirror = (path: string): string => posix.join(MIRROR, portablePath(root, path));

  const plans = [
    programPlan(program, mirror),
    runtimePlan(program.runtimeDir),
    ...('unshipped' in program ? [leftBehindPlan({ masterRoot: root, packages: program.unshipped })] : []),
    ...program.packages.map((folder) => packagePlan(folder, mirror(folder), cache)),
    ...dataPlans(without(options.withheld, [...new Set([...program.looseFiles, ...dataFiles])]).sort(), root, cache),
  ];
  const layout: Manifest = {
    format: FORMAT,
    cwd: mirror(cwd),
    entry: mirror(program.entry),
    program: PROGRAM,
    runtimeDir: RUNTIME,
    folders: [...new Set([cwd, ...program.modules.map((file) => dirname(file))])].map(mirror),
    parts: [],
    links: program.links.map(({ path, target }) => ({ path: mirror(path), target: mirror(target) })),
  };

  const pack = async (packed: readonly PlacedPart[], more: readonly Plan[]): Promise<Shipment> => {
    refuseIfTooLarge([...packed.map(({ part }) => part), ...more.map(sizeOf)]);
    const placed = [...packed, ...(await makeParts(more, cache))];
    // The lists of modes and times count too.
    refuseIfTooLarge(placed.map(({ part }) => part));
    const parts = placed.map(({ part: { digest, bytes }, at }) => ({ digest, bytes, at }));
    const manifest = Buffer.from(JSON.stringify({ ...layout, parts }));
    return {
      digest: digestOf(manifest),
      manifest,
      parts: [...new Map(placed.map(({ part }) => [part.digest, part])).values()],
      packages: program.packages,
      withPackages: async (extra) =>
        pack(
          placed,
          extra.map(({ folder, at }) => packagePlan(folder, mirror(at), cache)),
        ),
    };
  };
  return pack([], plans);
}

/** What {@link packProgram} ships besides the program. */
export interface PackOptions {
  /** Files of secrets, which stay out under any name, even if `files` matches them. */
  withheld?: readonly string[];
  files: readonly string[];
  cwd: string;
  /** Where digests are kept, so that files which have not changed are not read. */
  cacheDir?: string | undefined;
}

/** All that a node needs to run a program. */
export interface Shipment {
  /** The SHA-256 of the manifest, in hex. The manifest holds those of the parts. */
  readonly digest: string;
  readonly manifest: Uint8Array;
  /** No two have the same digest. */
  readonly parts: Part[];
  /** The master's folders of the installed packages in it. */
  readonly packages: readonly string[];
  /** The same with more packages. The program's own files are not read again, so later edits do not get in. */
  withPackages(extra: readonly ExtraPackage[]): Promise<Shipment>;
}

/** A package that the project lacks: it is read from `folder`, and shipped as if it were installed `at` that path. */
export interface ExtraPackage {
  readonly folder: string;
  /** Inside the folder of a shipped package. */
  readonly at: string;
}

function without(withheld: readonly string[] = [], files: string[]): string[] {
  const secrets = new Set(withheld.filter((path) => existsSync(path)).map((path) => realpathSync(path)));
  return secrets.size === 0 ? files : files.filter((file) => !secrets.has(realpathSync(file)));
}

function mirrorRoot(program: Program, cwd: string, others: readonly string[]): string {
  const paths = [...program.modules, ...program.looseFiles, ...others, ...program.links.map((link) => link.path)];
  const folders = [...program.packages, ...program.links.map((link) => link.target)];
  const ancestor = commonAncestor(cwd, new Set([...paths.map((path) => dirname(path)), ...folders]));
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
  const files = runtimeFiles(runtimeDir).map((file) => ({ ...fileReadNow(runtimeDir, file), stamp: undefined }));
  return { label: `the ${RUNTIME_NAME} runtime`, at: RUNTIME, files };
}

function dataPlans(dataFiles: readonly string[], root: string, cache: DigestCache): Plan[] {
  return groupDataFiles(dataFiles.map((file) => fileOnDisk(root, file))).map((files) => {
    const others = files.length > 1 ? ` and ${files.length - 1} more` : '';
    const stamps = new Stamps(files.length, (index) => files[index]?.stamp as Stamp);
    const key = cache.keyOf([root, ...files.map(({ path }) => path)].join('\0'), stamps);
    return { label: `the file ${files[0]?.path}${others}`, at: MIRROR, files, known: { key, bytes: stamps.bytes } };
  });
}

function sizeOf(plan: Plan): Pick<Part, 'label' | 'bytes'> {
  return { label: plan.label, bytes: plan.known?.bytes ?? plan.files.reduce((sum, { bytes }) => sum + bytes, 0) };
}

function refuseIfTooLarge(sizes: Pick<Part, 'label' | 'bytes'>[]): void {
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
