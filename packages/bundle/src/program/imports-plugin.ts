import { isBuiltin } from 'node:module';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild';
import { isEsModule, packageFolderOf, packageNameOf } from '../packages/package-folder.js';
import { isInside } from '../paths.js';
import type { Findings } from './findings.js';
import type { FileLocation } from './places.js';
import { RUNTIME_NAME, runtimeExport } from './runtime-package.js';
import { serveShims, shimFor } from './shims.js';

/** Keeps npm packages and the runtime out of the bundle, and notes which are used. */
export function importsPlugin(findings: Findings): Plugin {
  return {
    name: 'imports',
    setup(build) {
      serveShims(build);
      build.onResolve({ filter: MAY_LEAVE_USER_CODE }, (args) => {
        if (args.kind === 'entry-point' || args.pluginData === OWN_RESOLVE) return undefined;
        // esbuild's own list of built-in modules is incomplete.
        if (isBuiltin(args.path)) return { path: args.path, external: true };
        return resolveImport(args, build, findings);
      });
    },
  };
}

const MAY_LEAVE_USER_CODE = /^[^.]|node_modules|dist\/index\.[cm]js$/;
const OWN_RESOLVE = 'asked by the imports plugin';
const NODE_CANNOT_LOAD = /^\.([cm]?ts|[jt]sx)$/;

async function resolveImport(
  args: OnResolveArgs,
  build: PluginBuild,
  findings: Findings,
): Promise<OnResolveResult | undefined> {
  const { kind, importer, resolveDir } = args;
  const name = packageNameOf(args.path);
  if (name === RUNTIME_NAME) {
    const path = runtimeExport(findings.runtimeDir, args.path, kind === 'require-call' ? 'require' : 'import');
    if (path === undefined) return { errors: [{ text: `${RUNTIME_NAME} has no module "${args.path}".` }] };
    return leaveToNode({ within: 'runtime', path }, args, findings);
  }

  findings.hasSearched = true;
  const isUrl = args.path.startsWith('file:');
  const specifier = isUrl ? fileURLToPath(args.path) : args.path;
  const found = await build.resolve(specifier, { kind, importer, resolveDir, pluginData: OWN_RESOLVE });
  // esbuild reports the failure itself, and knows that one inside a `try` is to be left for run time.
  if (found.errors.length > 0 || found.external || found.namespace !== 'file') return undefined;
  const { path } = found;
  if (isInside(join(findings.runtimeDir, 'dist'), path) && !isInside(join(findings.runtimeDir, 'dist'), importer)) {
    return leaveToNode({ within: 'runtime', path }, args, findings);
  }

  const folder = packageFolderOf(path);
  // A program may itself be installed as a package.
  const isUserCode = folder === undefined || folder === packageFolderOf(findings.entry);
  if (isUserCode || NODE_CANNOT_LOAD.test(extname(path))) return isUrl ? { path } : undefined;
  findings.packages.addFolder(folder);
  if (name !== undefined) findings.packages.addByName(name, resolveDir);
  return leaveToNode({ within: 'tree', path }, args, findings);
}

function leaveToNode(place: FileLocation, args: OnResolveArgs, findings: Findings): OnResolveResult {
  const placeholder = findings.places.placeholder(place);
  if (args.kind === 'require-call' || !isEsModule(place.path)) return shimFor('require', place.path, placeholder);
  // The runtime may load first, and a plain import has Node name a misspelt export.
  if (args.kind === 'dynamic-import' || place.within === 'runtime') return { path: placeholder, external: true };
  return shimFor('import', place.path, placeholder);
}
