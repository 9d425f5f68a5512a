import { dirname } from 'node:path';
import { VisorError } from '@taskvisor/base';
import type { Program } from '../program/program.js';
import { RUNTIME_NAME } from '../program/runtime-package.js';
import { findPackage, packageNameOf } from './package-folder.js';

/** The names of the packages that the `packages` option lists. It throws if one is not installed. */
export function listPackages(specifiers: readonly string[], program: Program, cwd: string): string[] {
  return specifiers.map((specifier) => {
    const name = packageNameOf(specifier);
    if (name === undefined || !/^(@\w[\w.~-]*\/)?\.?\w[\w.~-]*$/.test(name)) {
      throw new VisorError(
        'PACKAGE_NOT_FOUND',
        `"${specifier}", in --package or the "packages" option, is not the name of a package. Give one name with no ` +
          'version, such as pg or @scope/name. For a path, use --file.',
      );
    }
    const askers = [...userFolders(program, cwd), ...program.packages];
    if (name === RUNTIME_NAME || askers.some((folder) => findPackage(name, folder))) return name;
    throw new VisorError(
      'PACKAGE_NOT_FOUND',
      `The package "${name}", named by --package or the "packages" option, is not installed for ${program.entry}. ` +
        `Correct the name, or install it: npm install ${name}`,
    );
  });
}

/** The folders from which the user's code, or a library on its behalf, looks for packages. */
export function userFolders(program: Program, cwd: string): string[] {
  return [...new Set([...[program.entry, ...program.modules].map((file) => dirname(file)), cwd])];
}
