import { realpathSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';

/**
 * Gives a function that spells a file's path as one below the real folder `cwd`, if it leads there through a link.
 * On macOS, `$PWD/data.txt` does so for any project in /tmp.
 */
export function respeller(cwd: string): (file: string) => string {
  const folders = new Map<string, string>();
  const respell = (path: string): string => join(respellFolder(dirname(path)), basename(path));
  const respellFolder = (folder: string): string => {
    if (dirname(folder) === folder) return folder;
    const spelled = folders.get(folder) ?? (realpathSync(folder) === cwd ? cwd : respell(folder));
    folders.set(folder, spelled);
    return spelled;
  };
  return (file) => (file.startsWith(`${cwd}${sep}`) ? file : respell(file));
}
