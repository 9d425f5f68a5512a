import { readdirSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { type DotenvFile, readDotenv } from './dotenv.js';

const ENV_FILE = /^\.env(\.|$)|\.env$/;
const TEMPLATE = /\b(example|sample|template|dist|schema)\b/;
const USUAL_FOLDERS = ['.', 'config', 'env'];

/** The files of variables that a program may read: in or above the working directory and the folders of its modules. */
export function nearbyEnvFiles(modules: readonly string[]): DotenvFile[] {
  const folders = new Set<string>();
  for (let folder of [...USUAL_FOLDERS.map((name) => resolve(name)), ...modules.map((file) => dirname(file))]) {
    for (; !folders.has(folder); folder = dirname(folder)) folders.add(folder);
  }
  const paths = [...folders].flatMap((folder) =>
    orNone(() => readdirSync(folder))
      .filter((name) => ENV_FILE.test(name) && !TEMPLATE.test(name))
      .map((name) => join(folder, name)),
  );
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

// The user has not named these files, so one that cannot be read is no error.
function orNone<T>(list: () => T[]): T[] {
  try {
    return list();
  } catch {
    return [];
  }
}
