import { join } from 'node:path';
import { walkFolder } from '../folder-walk.js';
import { readPackageJson } from '../packages/package-folder.js';
import { portablePath } from '../paths.js';

/** The name under which programs import the runtime. */
export const RUNTIME_NAME = 'taskvisor';

/** The file that the runtime exports as `taskvisor` or one of its subpaths. */
export function runtimeExport(runtimeDir: string, specifier: string, way: 'import' | 'require'): string | undefined {
  const subpath = `.${specifier.slice(RUNTIME_NAME.length)}`;
  const exported = readPackageJson(runtimeDir)?.exports as Record<string, unknown> | undefined;
  const main = { import: 'dist/index.mjs', require: 'dist/index.cjs' };
  const target = pickCondition(exported?.[subpath] ?? (subpath === '.' ? main : undefined), way);
  return target === undefined ? undefined : join(runtimeDir, target);
}

// Scripts, what says how to load them, and the bytecode of the one that every agent loads.
const SHIPPED = /\.[cm]?js$|\bpackage\.json$|\bruntime-code\.cjs\..*\.v8$/;

/** The files of the runtime that an agent needs. */
export function runtimeFiles(runtimeDir: string): string[] {
  const dist = join(runtimeDir, 'dist');
  const scripts = walkFolder(dist, (name, depth) => depth > 1 || name !== 'types').filter(
    (file) => SHIPPED.test(file) && !portablePath(dist, file).startsWith('cli'),
  );
  return [join(runtimeDir, 'package.json'), ...scripts];
}

function pickCondition(target: unknown, way: string): string | undefined {
  if (typeof target === 'string') return target;
  const match = Object.entries(target ?? {}).find(([condition]) => [way, 'node', 'default'].includes(condition));
  return match && pickCondition(match[1], way);
}
