import type { Findings } from './findings.js';

/** What the built text needs before the user's code. It is one line, so that the source map still fits. */
export function prelude(findings: Findings): string {
  const entry = findings.places.placeholder({ within: 'tree', path: findings.entry });
  // In a module with exports, `require.main === module` has no `module` of its own to compare.
  const module = findings.entryAsksIfMain ? 'const module = {};' : '';
  return `
    import { createRequire as __visor_createRequire, isBuiltin as __visor_isBuiltin } from 'node:module';
    import __visor_path from 'node:path';
    import __visor_url from 'node:url';
    const __visor_locate = (place) => __visor_url.fileURLToPath(new URL(place, import.meta.url));
    const __visor_require = (place) => require(__visor_locate(place));
    const __visor_namespaces = new Map();
    const __visor_import = async (place) => __visor_namespaces.set(place, await import(place));
    const __visor_describe = (place, main, mainModule) => {
      const filename = __visor_locate(place);
      const dirname = __visor_path.dirname(filename);
      const url = __visor_url.pathToFileURL(filename).href;
      const require = __visor_createRequire(filename);
      const resolve = (name) => {
        if (__visor_isBuiltin(name)) return name.startsWith('node:') ? name : 'node:' + name;
        if (/^([.]{0,2}[/]|[a-z]+:)/.test(name)) return new URL(name, url).href;
        return __visor_url.pathToFileURL(require.resolve(name)).href;
      };
      mainModule = Object.assign(mainModule ?? {}, { filename: __visor_locate("${entry}") });
      return { filename, dirname, require, mainModule, meta: { url, filename, dirname, main, resolve } };
    };
    const require = __visor_createRequire(__visor_locate("${entry}"));
    ${module}
  `.replace(/\n\s*/g, '');
}
