import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { statIfThere } from '../folder-walk.js';
import { isInside } from '../paths.js';
import { entryPoints, packageNameOf, readPackageJson } from './package-folder.js';

const IMPORT = /\b(?:(?:require(?:\.resolve)?|import)\s*\(\s*|(?:from|import)\s*)(['"])([@.\w][\w@./~-]*)\1/g;
const COMMENT_START = /^\s*(\/\/|\/?\*)/;
const ENDINGS = ['', '.js', '.cjs', '/index.js'];

/**
 * The packages that a package imports and does not declare, which works wherever the installer has hoisted them. Only
 * the files that its entry points lead to are read, so its tests and build scripts do not count.
 */
export function undeclaredImports(folder: string): string[] {
  const manifest = readPackageJson(folder) ?? {};
  const { dependencies, optionalDependencies, peerDependencies } = manifest;
  const declared = { ...dependencies, ...optionalDependencies, ...peerDependencies };
  const names = new Set<string>();
  const paths = new Set(entryPoints(folder, manifest));
  const read = new Set<string>();
  // This also visits the paths that it adds.
  for (const path of paths) {
    const file = ENDINGS.map((ending) => join(path + ending)).find((one) => statIfThere(one)?.isFile());
    if (file === undefined || read.has(file) || !/\.[cm]?js$/.test(file) || !isInside(folder, file)) continue;
    read.add(file);
    for (const specifier of importsIn(readFileSync(file, 'latin1'))) {
      const name = packageNameOf(specifier);
      if (name === undefined) paths.add(resolve(dirname(file), specifier));
      else if (!isBuiltin(specifier) && name !== manifest.name && !Object.hasOwn(declared, name)) names.add(name);
    }
  }
  return [...names].sort();
}

function* importsIn(text: string): Generator<string> {
  for (const { 2: specifier = '', index } of text.matchAll(IMPORT)) {
    // Examples in comments import what the package never loads. Only so much of a minified line is looked at.
    const line = text
      .slice(Math.max(0, index - 200), index)
      .split('\n')
      .at(-1) as string;
    if (line.length === 200 || !COMMENT_START.test(line)) yield specifier;
  }
}
