import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { statIfThere } from '../folder-walk.js';
import type { Program } from '../program/program.js';
import { Mentions } from './mentions.js';
import {
  findPackage,
  installedNames,
  packageFolderOf,
  packageJsonIfSound,
  readPackageJson,
  upwards,
} from './package-folder.js';
import type { PackageGraph } from './package-graph.js';

const MAX_SETTINGS_BYTES = 256 * 1024;
// Room for a template engine, and none for a compiler or a framework.
const MAX_GUESSED_BYTES = 15 * 1024 ** 2;
const SETTINGS = /(^|[\\/])(\.\w+rc(\.\w+)?|[^\\/]*(config|settings)[^\\/]*\.(json[5c]?|ya?ml|toml))$/i;
const SETTINGS_FOLDER = /[\\/](config|settings)[\\/][^\\/]+\.(json[5c]?|ya?ml|toml)$/i;
// These name packages that only the tools of development load.
const NOT_FOR_RUNNING = /^(package(-lock)?|npm-shrinkwrap|[jt]sconfig.*)\.json$/;

/**
 * The installed packages that the `sources` of the user's modules, or the settings among `files`, name in a string:
 * drivers, transports and plugins, to which no import leads.
 */
export function namedPackages(
  { sources, files, folders }: { sources: Program['sources']; files: readonly string[]; folders: readonly string[] },
  graph: PackageGraph,
): string[] {
  const shipped = graph.names();
  const manifests = [...new Set(folders.flatMap((folder) => [...upwards(folder)]))].map(packageJsonIfSound);
  const mentions = readMentions(sources, files);
  const declared = new Set<string>();
  for (const manifest of manifests.filter((one) => one !== undefined)) {
    const { dependencies, devDependencies, optionalDependencies, peerDependencies } = manifest;
    const names = Object.keys({ ...dependencies, ...devDependencies, ...optionalDependencies, ...peerDependencies });
    for (const name of names) declared.add(name);
    // Tools such as Prettier and Babel keep their settings under their own name.
    for (const [key, value] of Object.entries(manifest)) {
      if (shipped.has(key) || shipped.has(`@${key}/core`)) mentions.addModule(JSON.stringify(value));
    }
  }

  return [...installedNames(folders)].filter((name) => {
    const folder = (): string | undefined => folders.map((from) => findPackage(name, from)?.real).find(Boolean);
    if (mentions.has(name)) {
      if (!/^[a-z]+$/.test(name) || (declared.has(name) && mentions.hasComputedLoad)) return true;
      // A plain word, such as "next" or "typescript", is more often meant as a word.
      return (declared.has(name) || mentions.hasComputedLoad) && addsLittle(folder(), graph);
    }
    if (!declared.has(name)) return false;
    if (mentions.hasStartOf(name)) return true;
    const plugin = mentions.hasShortNameOf(name) ? folder() : undefined;
    const hosts = Object.keys((plugin && readPackageJson(plugin)?.peerDependencies) || {});
    return hosts.some((host) => shipped.has(host));
  });
}

function readMentions(sources: Program['sources'], files: readonly string[]): Mentions {
  const mentions = new Mentions();
  const mayName = (file: string): boolean => !NOT_FOR_RUNNING.test(basename(file));
  for (const [file, text] of Object.entries(sources)) {
    // Large JSON is data, in which any word may turn up.
    if (extname(file) !== '.json' || (mayName(file) && text.length <= MAX_SETTINGS_BYTES)) mentions.addModule(text);
  }
  for (const file of files.filter((one) => SETTINGS.test(one) || SETTINGS_FOLDER.test(one))) {
    const isOwn = mayName(file) && packageFolderOf(file) === undefined;
    const bytes = statIfThere(file)?.size;
    if (isOwn && bytes !== undefined && bytes <= MAX_SETTINGS_BYTES) mentions.addSettings(readFileSync(file, 'utf8'));
  }
  return mentions;
}

function addsLittle(folder: string | undefined, graph: PackageGraph): boolean {
  if (folder === undefined) return false;
  const trial = graph.copy();
  trial.addFolder(folder);
  const unread = [...trial.folders].filter((one) => !graph.folders.has(one));
  let bytes = 0;
  for (let next = unread.pop(); next !== undefined && bytes <= MAX_GUESSED_BYTES; next = unread.pop()) {
    for (const entry of readdirSync(next, { withFileTypes: true })) {
      if (entry.isFile()) bytes += statSync(join(next, entry.name)).size;
      else if (entry.isDirectory() && entry.name !== 'node_modules') unread.push(join(next, entry.name));
    }
  }
  return bytes <= MAX_GUESSED_BYTES;
}
