import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { upwards } from '@taskvisor/bundle';
import { type DotenvFile, readDotenv } from './dotenv.js';

const ENV_FILE = /^\.env(\.|$)|\.env$/;
const TEMPLATE = /\b(example|sample|template|dist|schema)\b/;
const USUAL_FOLDERS = ['.', 'config', 'env'];
const SETTINGS = /^\.\w+(rc(\.\w+)?|ignore)$|^\.editorconfig$|\.config\.\w+$/;
// These belong to shells and other tools, and may hold secrets.
const NOT_FOR_PACKAGES = /^\.(bash|zsh|env|net|npm|nvm|yarn|git|docker)(rc|ignore)/;

/** The files of variables that a program may read: in or above the working directory and the folders of its modules. */
export function nearbyEnvFiles(modules: readonly string[]): DotenvFile[] {
  const folders = withAllAbove([...USUAL_FOLDERS.map((name) => resolve(name)), ...modules.map(dirname)]);
  const paths = filesIn(folders, (name) => ENV_FILE.test(name) && !TEMPLATE.test(name));
  // Reading a pipe could wait for ever.
  return [...new Set([...paths, ...envFilesOfNode()])].flatMap((path) =>
    orNone(() => (statSync(path).isFile() ? [readDotenv(path)] : [])),
  );
}

/** Those that `node --env-file` has given this process. */
export function envFilesOfNode(): string[] {
  return process.execArgv.flatMap((argument, at, all) => {
    const match = /^--env-file(?:-if-exists)?(?:=(.*))?$/s.exec(argument);
    return match ? [resolve(match[1] ?? all[at + 1] ?? '')] : [];
  });
}

/**
 * The files in which packages may look for their settings: in the working directory, and in each project above it or
 * above a module. A package that finds none uses its defaults in silence.
 */
export function nearbySettings(modules: readonly string[]): string[] {
  const isProject = (folder: string): boolean => folder === process.cwd() || existsSync(join(folder, 'package.json'));
  const folders = withAllAbove([process.cwd(), ...modules.map(dirname)]).filter(isProject);
  return filesIn(folders, (name) => SETTINGS.test(name) && !NOT_FOR_PACKAGES.test(name));
}

function withAllAbove(starts: string[]): string[] {
  return [...new Set(starts.flatMap((start) => [...upwards(start)]))];
}

function filesIn(folders: string[], isWanted: (name: string) => boolean): string[] {
  return folders.flatMap((folder) =>
    orNone(() => readdirSync(folder))
      .filter(isWanted)
      .map((name) => join(folder, name)),
  );
}

// The user has not named these files, so one that cannot be read is no error.
function orNone<T>(list: () => T[]): T[] {
  try {
    return list();
  } catch {
    return [];
  }
}
