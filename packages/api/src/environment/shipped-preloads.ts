import { createRequire, isBuiltin } from 'node:module';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { mapPreloads } from '@taskvisor/process';

/** What the preloads of NODE_OPTIONS need on a node, and the options with paths that hold there. */
export function shippedPreloads(given: string): { options: string; files: string[]; packages: string[] } {
  const files: string[] = [];
  const packages: string[] = [];
  const options = mapPreloads(given, (specifier, isUrl) => {
    const isPath = isAbsolute(specifier) || /^(\.\.?[\\/]|file:)/.test(specifier);
    if (!isPath) {
      if (!isBuiltin(specifier) && /^[@\w][^:]*$/.test(specifier)) packages.push(specifier);
      return specifier;
    }
    const file = findFile(specifier, isUrl);
    if (file === undefined) return specifier;
    const parts = relative(process.cwd(), file).split(sep);
    const owner = /^(?:node_modules\/.*)?node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(parts.join('/'))?.[1];
    if (owner) packages.push(owner);
    else files.push(file);
    return `./${(isUrl ? parts.map(encodeURIComponent) : parts).join('/')}`;
  });
  return { options, files, packages };
}

/** Nothing for one that is missing, which Node reports in every mode. */
function findFile(specifier: string, isUrl: boolean): string | undefined {
  try {
    const path = isUrl ? fileURLToPath(new URL(specifier, pathToFileURL('./'))) : specifier;
    return createRequire(resolve('preload')).resolve(path);
  } catch {
    return undefined;
  }
}
