import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { constants } from 'node:os';
import { resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInside } from '@taskvisor/bundle';

type Call = (...args: unknown[]) => unknown;

// Streams open their files with `open`.
const CALLS = [
  'open',
  'readFile',
  'writeFile',
  'appendFile',
  'copyFile',
  'readdir',
  'opendir',
  'stat',
  'lstat',
  'access',
];

/**
 * Makes this process's `node:fs` fail for the master's folder, as it would on a server, so that a rehearsal finds
 * paths that work only on the master. The folders of `spared` stay, and addons and child processes still see all.
 */
export function hideProject(project: string, spared: readonly string[]): void {
  const errorFor = (syscall: string, given: unknown): Error | undefined => {
    const path = given instanceof URL && given.protocol === 'file:' ? fileURLToPath(given) : given;
    if (typeof path !== 'string') return undefined;
    const absolute = resolve(path);
    if (absolute !== project && !absolute.startsWith(project + sep)) return undefined;
    if (spared.some((folder) => isInside(folder, absolute))) return undefined;
    const error = new Error(`ENOENT: no such file or directory, ${syscall} '${path}'`);
    return Object.assign(error, { errno: -constants.errno.ENOENT, code: 'ENOENT', syscall, path });
  };
  const guard = (owner: object, name: string, fail: (error: Error, args: unknown[]) => unknown): void => {
    const syscall = /File/.test(name) ? 'open' : name.replace('Sync', '');
    const apply = (call: Call, self: unknown, args: unknown[]): unknown => {
      const error = errorFor(syscall, args[0]);
      return error === undefined ? call.apply(self, args) : fail(error, args);
    };
    Reflect.set(owner, name, new Proxy(Reflect.get(owner, name) as Call, { apply }));
  };
  for (const name of CALLS) {
    guard(fs, name, (error, args) => process.nextTick(args.at(-1) as Call, error));
    guard(fs.promises, name, (error) => Promise.reject(error));
    guard(fs, `${name}Sync`, (error, [, options]) => {
      if (Object(options).throwIfNoEntry !== false) throw error;
    });
  }
  guard(fs, 'existsSync', () => false);
  syncBuiltinESMExports();
}
