import { spawnSync } from 'node:child_process';
import { accessSync, constants, readdirSync, readFileSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { statIfThere } from '../folder-walk.js';
import { isInside, portablePath } from '../paths.js';
import { entryPoints, type PackageJson, packageJsonIfSound, readPackageJson, upwards } from './package-folder.js';

const JUNK_FOLDER = /^(coverage|tests?|__(tests|mocks|snapshots)__|logs|te?mp)$/;
const JUNK_FILE = /\.(log|tsbuildinfo|swp|orig|d\.[cm]?ts(\.map)?|(test|spec)\.[cm]?[jt]sx?)$|~$|^[\w-]+[.-]lock\b/;
const SECRET_NAME =
  /\.(env|p12|pfx|jks|keystore)$|^id_(rsa|ecdsa|ed25519)$|^(secrets?|credentials)\.(json|ya?ml|toml)$/i;
const MAY_HOLD_KEY = /\.(pem|key|json)$/i;
const MAX_KEY_BYTES = 64 * 1024;
const BUILT = /^(dist|build|lib|out|prebuilds|generated)(\/|$)|\/generated(\/|$)|\.([cm]?js|node|wasm)$/;

/**
 * The files that travel with a package that lies in the user's own folders, where an installer has not left out what
 * is private. `loaded` are the program's modules.
 */
export async function workspaceFiles(folder: string, loaded: readonly string[]): Promise<string[]> {
  const manifest = readPackageJson(folder) ?? {};
  const local = (paths: readonly string[]): string[] =>
    paths.filter((path) => isInside(folder, path)).map((path) => portablePath(folder, path));
  const modules = local(loaded);
  const entries = local(entryPoints(folder, manifest));
  const isListed = await listedBy(manifest);
  const isAlways = (path: string): boolean => path === 'package.json' || entries.includes(path);
  // "files" describes the published package, and says nothing of one that runs from its sources.
  const isHonoured = isListed !== undefined && modules.every((path) => isListed(path) || isAlways(path));
  const isLeftOut = isHonoured ? () => false : unwantedIn(folder, [...modules, ...entries]);
  return walk(folder, '', isLeftOut)
    .filter((path) => !isHonoured || isListed(path) || isAlways(path))
    .map((path) => join(folder, path))
    .filter((file) => !isSecret(file));
}

async function listedBy({ files }: PackageJson): Promise<((path: string) => boolean) | undefined> {
  if (!Array.isArray(files)) return undefined;
  const { default: picomatch } = await import('picomatch');
  const rules = files.map(String).map((entry) => {
    const glob = entry.replace(/^!?(\.?\/)?|\/$/g, '') || '**';
    const excludes = entry.startsWith('!');
    const anywhere = excludes && !glob.includes('/') ? '**/' : '';
    return { excludes, matches: picomatch([anywhere + glob, `${anywhere}${glob}/**`]) };
  });
  return (path) => rules.findLast(({ matches }) => matches(path))?.excludes === false;
}

/** Tests, logs, other packages, and what git ignores, unless it is or holds code that runs. */
function unwantedIn(folder: string, code: readonly string[]): (path: string, isFolder: boolean) => boolean {
  const ignored = ignoredByGit(folder);
  return (path, isFolder) => {
    if (code.some((file) => file === path || file.startsWith(`${path}/`))) return false;
    if (ignored.has(path) && !BUILT.test(path)) return true;
    if (!isFolder) return JUNK_FILE.test(posix.basename(path));
    const isJunk = JUNK_FOLDER.test(path) || /\/__\w+__$/.test(path);
    return isJunk || (!BUILT.test(path) && packageJsonIfSound(join(folder, path))?.name !== undefined);
  };
}

function ignoredByGit(folder: string): Set<string> {
  if (![...upwards(folder)].some((above) => statIfThere(join(above, '.git')))) return new Set();
  const args = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];
  const { stdout } = spawnSync('git', args, { cwd: folder, encoding: 'utf8', timeout: 10_000, maxBuffer: 1 << 26 });
  return new Set((stdout ?? '').split('\0').map((path) => path.replace(/\/$/, '')));
}

// A link to a folder is not followed, since it may lead anywhere.
function walk(folder: string, below: string, isLeftOut: (path: string, isFolder: boolean) => boolean): string[] {
  return readdirSync(join(folder, below), { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(below, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules' || isLeftOut(path, entry.isDirectory())) return [];
    if (!isReadable(join(folder, path))) return [];
    if (entry.isDirectory()) return walk(folder, path, isLeftOut);
    return statIfThere(join(folder, path))?.isFile() ? [path] : [];
  });
}

// What the user cannot read, such as a container's volume, no task in a thread reads either.
function isReadable(path: string): boolean {
  try {
    accessSync(path, constants.R_OK);
    return true;
  } catch {
    return false;
  }
}

function isSecret(file: string): boolean {
  if (SECRET_NAME.test(basename(file))) return true;
  const mayHoldKey = MAY_HOLD_KEY.test(file) && (statIfThere(file)?.size ?? 0) <= MAX_KEY_BYTES;
  return mayHoldKey && readFileSync(file, 'latin1').includes('PRIVATE KEY-----');
}
