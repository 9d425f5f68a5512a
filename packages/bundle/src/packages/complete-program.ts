import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listFiles } from '../file-list.js';
import { statIfThere } from '../folder-walk.js';
import { isInside } from '../paths.js';
import type { Program } from '../program/program.js';
import { RUNTIME_NAME } from '../program/runtime-package.js';
import { listPackages, userFolders } from './listed-packages.js';
import { namedPackages } from './named-packages.js';
import { installedNames, packageFolderOf, packageJsonIfSound, upwards } from './package-folder.js';
import { PackageGraph } from './package-graph.js';
import { ScanCache } from './scan-cache.js';
import { undeclaredImports } from './undeclared-imports.js';
import { workspaceFiles } from './workspace-files.js';

/** A program with all that a node needs. Its `packages` are only those under a node_modules. */
export interface CompleteProgram extends Program {
  /** The names of the packages that the master has, and that do not travel. */
  readonly unshipped: readonly string[];
}

/**
 * Adds to a program what no import leads to, and what local agents find by themselves: packages that are listed,
 * named in a string or used without being declared, and the files of workspace packages.
 */
export async function completeProgram(
  program: Program,
  options: { packages: readonly string[]; files: readonly string[]; cwd: string; cacheFolder?: string },
): Promise<CompleteProgram> {
  const cwd = realpathSync(options.cwd);
  const folders = userFolders(program, cwd);
  const graph = new PackageGraph(program.runtimeDir, program);
  const listed = listPackages(options.packages, program, cwd);
  for (const name of listed) for (const folder of [...folders, ...program.packages]) graph.addByName(name, folder);

  const own = owningPackage(dirname(program.entry));
  const files = [...program.looseFiles, ...(await listFiles(options.files, cwd))];
  const named = namedPackages({ sources: program.sources, files, folders }, graph);
  for (const name of named) for (const folder of folders) graph.addByName(name, folder);

  const scans = new ScanCache(options.cacheFolder, program.entry);
  // This also visits the folders that it adds.
  for (const folder of graph.folders) {
    if (folder === own) continue;
    const names = isInstalled(folder) ? scans.get(folder, undeclaredImports) : undeclaredImports(folder);
    for (const name of names) graph.addByName(name, folder);
  }
  scans.save();

  // A library looks for a plugin from its own folder, which under pnpm finds it by another link than the user's code.
  const hoists = hoistsOf(graph.folders);
  for (const name of [...listed, ...named]) for (const folder of hoists) graph.addByName(name, folder);

  const workspaces = new Set([...graph.folders, ...workspacesByPath(program)].filter((one) => one !== own));
  const local = [...workspaces].filter((folder) => !isInstalled(folder));
  const assets = await Promise.all(local.map((folder) => workspaceFiles(folder, program.modules)));
  const modules = new Set(program.modules);
  const shipped = graph.names().add(RUNTIME_NAME);
  return {
    ...program,
    packages: [...graph.folders].filter(isInstalled).sort(),
    links: graph.links(),
    looseFiles: [...new Set([...program.looseFiles, ...assets.flat().filter((file) => !modules.has(file))])].sort(),
    unshipped: [...installedNames([...folders, ...hoists])].filter((name) => !shipped.has(name)).sort(),
  };
}

function isInstalled(folder: string): boolean {
  return packageFolderOf(join(folder, 'package.json')) !== undefined;
}

/** A path in tsconfig.json, or a relative import, may lead into a package of the workspace past its link. */
function workspacesByPath({ entry, modules }: Program): string[] {
  const isRoot = (folder: string): boolean =>
    packageJsonIfSound(folder)?.workspaces !== undefined ||
    statIfThere(join(folder, 'pnpm-workspace.yaml')) !== undefined;
  const root = [...upwards(dirname(entry))].find(isRoot);
  if (root === undefined) return [];
  const owners = [...new Set(modules.map((file) => dirname(file)))].flatMap((folder) => owningPackage(folder) ?? []);
  return owners.filter((owner) => isInside(root, owner) && !isInside(owner, entry));
}

// A package.json with no name only sets the type of a folder.
function owningPackage(folder: string): string | undefined {
  for (const above of upwards(folder)) if (packageJsonIfSound(above)?.name !== undefined) return above;
  return undefined;
}

/** pnpm's stores, each of which has a node_modules with a link to every package in it. */
function hoistsOf(packages: Iterable<string>): string[] {
  return [...new Set([...packages].flatMap((folder) => /^.*[\\/]\.pnpm(?=[\\/])/.exec(folder) ?? []))];
}
