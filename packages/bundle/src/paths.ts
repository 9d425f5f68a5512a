import { dirname, isAbsolute, relative, sep } from 'node:path';

/** Whether `path` is `folder` or lies below it. */
export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The deepest folder that holds `first` and all the others. */
export function commonAncestor(first: string, others: Iterable<string>): string {
  let ancestor = first;
  for (const folder of others) {
    while (!isInside(ancestor, folder) && dirname(ancestor) !== ancestor) ancestor = dirname(ancestor);
  }
  return ancestor;
}

/** The way from `folder` to `path`, with forward slashes on every platform. */
export function portablePath(folder: string, path: string): string {
  return relative(folder, path).split(sep).join('/');
}

/** A path as a message shows it: short when it lies below the working directory. */
export function shownPath(path: string): string {
  return (isInside(process.cwd(), path) && relative(process.cwd(), path)) || path;
}

/** Whether a file system error only says that nothing is at the path. */
export function isMissing(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === 'ENOENT' || code === 'ENOTDIR' || code === 'ELOOP' || code === 'ENAMETOOLONG';
}
