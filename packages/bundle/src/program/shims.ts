import type { OnLoadResult, OnResolveResult, PluginBuild } from 'esbuild';

/** What an import of a package's file resolves to: a small module that has Node load the file in its turn. */
export function shimFor(kind: ShimKind, file: string, placeholder: string): OnResolveResult {
  // The suffix stops esbuild from judging the shim by the extension of the file that it loads.
  return { path: `${file}.${kind}`, namespace: NAMESPACE, pluginData: { kind, file, placeholder } };
}

/** Teaches a build to load shims. It must come before other rules for resolving. */
export function serveShims(build: PluginBuild): void {
  build.onResolve({ filter: /./, namespace: NAMESPACE }, ({ path, pluginData }) =>
    path.startsWith(IN_TURN)
      ? { path, external: true }
      : shimFor(path as ShimKind, pluginData.file, pluginData.placeholder),
  );
  build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ pluginData }) => ({
    ...loadShim(pluginData.kind, pluginData.placeholder),
    pluginData,
  }));
}

/** The text of a shim. */
export function loadShim(kind: ShimKind, placeholder: string): OnLoadResult {
  const namespace = `__visor_namespaces.get("${placeholder}")`;
  const contents = {
    // Named imports of this work even where Node's lexer would find no names.
    require: `module.exports = __visor_require("${placeholder}");`,
    // esbuild reads names that come from CommonJS at each use, which keeps the package's bindings live.
    import: `import "load"; export * from "namespace"; export default ${namespace}.default;`,
    // A module of its own, or esbuild would put the re-export before it.
    load: `import "${IN_TURN}${placeholder}";`,
    namespace: `module.exports = ${namespace};`,
  };
  return { contents: contents[kind], loader: 'js' };
}

/**
 * A static import would run its package before all else in the bundle, such as an earlier `import 'dotenv/config'`.
 * The await is put in afterwards, because esbuild would not let a module that has one be required.
 */
export function importInTurn(code: string): string {
  return code.replace(new RegExp(`^import "${IN_TURN}(.*)";$`, 'gm'), 'await __visor_import("$1");');
}

/** The file behind a source of the source map, if that source is a shim. */
export function shimmedFile(source: string): string | undefined {
  return source.startsWith(`${NAMESPACE}:`) ? source.slice(NAMESPACE.length + 1, source.lastIndexOf('.')) : undefined;
}

type ShimKind = 'require' | 'import' | 'load' | 'namespace';

const NAMESPACE = 'shim';
const IN_TURN = 'in-turn:';
