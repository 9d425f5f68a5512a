// Uses private parts of Node: `Module._resolveFilename`, `_extensions`, `_load`, and a module's `_compile`.
import Module from 'node:module';
import { moduleText } from './module-text.js';
import type { OwnModules } from './own-modules.js';

interface CommonJsModule {
  filename?: string | null;
  _compile(text: string, file: string, format?: string): void;
}

// Node 20 has no public hook for require.
const loader = Module as unknown as {
  _resolveFilename(specifier: string, parent: CommonJsModule | null | undefined, ...rest: unknown[]): string;
  _extensions: { '.js': (module: CommonJsModule, file: string) => void };
  _load(file: string, parent: null, isMain: boolean): unknown;
};

/** Makes `require` in this thread find and load the user's modules as they were built. */
export function hookRequire(modules: OwnModules): void {
  const resolveFilename = loader._resolveFilename;
  loader._resolveFilename = function (specifier, parent, ...rest) {
    const from = parent?.filename ?? undefined;
    const hasOwnPaths = (rest[1] as { paths?: unknown } | undefined)?.paths !== undefined;
    const target = hasOwnPaths ? undefined : modules.target(specifier, from, 'require');
    if (target !== undefined) return target.file;
    try {
      return resolveFilename.call(this, specifier, parent, ...rest);
    } catch (error) {
      const found = hasOwnPaths ? undefined : modules.guess(specifier, from);
      if (found === undefined) throw error;
      return found;
    }
  };

  // Node gives this one every file whose ending it does not know.
  const loadScript = loader._extensions['.js'];
  loader._extensions['.js'] = function (module, file) {
    const own = modules.at(file, 'require');
    if (own === undefined) return loadScript.call(this, module, file);
    module._compile(moduleText(own, { file, isMain: file === modules.order.table.entry }), file, own.format);
  };
}

/** Runs a CommonJS file as Node runs its entry, so that `require.main === module` holds there. */
export function requireAsMain(file: string): unknown {
  return loader._load(file, null, true);
}

/** Makes `require.main` name an entry that is an ES module, and not the file of ours that this thread began with. */
export function nameMainModule(file: string): void {
  Reflect.set(process, 'mainModule', Object.assign(new Module(file), { id: '.', filename: file, loaded: true }));
}
