import { readFileSync } from 'node:fs';
import { extname } from 'node:path';
import type { Loader, Plugin } from 'esbuild';
import { packageTypeOf } from '../packages/package-folder.js';
import type { Findings } from './findings.js';
import { followHiddenRequires } from './hidden-requires.js';
import { loadShim } from './shims.js';

/** Tells each of the user's modules where it lies, which bundling would otherwise lose. */
export function modulesPlugin(findings: Findings): Plugin {
  return {
    name: 'modules',
    setup(build) {
      build.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
        if (extname(path) === '.node') {
          findings.looseFiles.add(path);
          return loadShim('require', findings.places.placeholder({ within: 'tree', path }));
        }
        findings.modules.add(path);
        const loader = LOADERS[extname(path)];
        if (loader === undefined) return undefined;
        const text = readFileSync(path, 'utf8')
          .replace(/^\uFEFF/, '')
          .replace(/^#!/, '//');
        const marker = isMistakenForCommonJs(path, text) ? 'export {};' : '';
        if (!ASKS_FOR_PLACE.test(text)) return { contents: marker + text, loader };
        followHiddenRequires(path, text, findings);
        return { contents: marker + declaration(path, text, findings) + text, loader };
      });
    },
  };
}

/** esbuild's replacements are the same for all modules, so they lead to a variable that each declares for itself. */
export const MODULE_DEFINES = {
  'import.meta': '__visor_module.meta',
  __dirname: '__visor_module.dirname',
  __filename: '__visor_module.filename',
  'require.main': '__visor_module.mainModule',
  'require.resolve': '__visor_module.require.resolve',
};

/** Matches what the plugin puts at the start of a module's first line. */
export const ADDED_TEXT = /^(export \{\};)?(var __visor_module = [^;]*;)?/;

const ASKS_FOR_PLACE = /import\s*\.\s*meta|__dirname|__filename|createRequire|require\s*\??\.\s*(main|resolve)/;
const ASKS_IF_MAIN = /require\s*\??\.\s*main\s*[!=]==?\s*module\b|\bmodule\s*[!=]==?\s*require\s*\??\.\s*main/;

const LOADERS: Record<string, Loader> = {
  '': 'js',
  '.js': 'js',
  '.mjs': 'js',
  '.cjs': 'js',
  '.jsx': 'jsx',
  '.ts': 'ts',
  '.mts': 'ts',
  '.cts': 'ts',
  '.tsx': 'tsx',
};

// Under "type": "commonjs", which `npm init` writes, esbuild wraps a file without exports in a function, and
// top-level await, its own or that of an import, becomes a syntax error.
function isMistakenForCommonJs(path: string, text: string): boolean {
  const looksLikeEsm = /^import\s|^export\s/m.test(text) || /\.tsx?$/.test(path);
  const usesCommonJs = /\bexports\s*[.=[,]|\bmodule\.\w|\bexport\s*=/.test(withoutComments(text));
  return looksLikeEsm && !usesCommonJs && packageTypeOf(path) === 'commonjs';
}

function declaration(path: string, text: string, findings: Findings): string {
  const isEntry = path === findings.entry;
  const asksIfMain = isEntry && ASKS_IF_MAIN.test(withoutComments(text));
  findings.entryAsksIfMain ||= asksIfMain;
  const place = findings.places.placeholder({ within: 'tree', path });
  return `var __visor_module = __visor_describe("${place}", ${isEntry}${asksIfMain ? ', module' : ''});`;
}

// Naming `module` makes esbuild take a file for CommonJS, which a remark in a comment must not bring about.
function withoutComments(text: string): string {
  return text.replace(/(^|\s)\/\/.*$|^\s*\/\*[\s\S]*?\*\//gm, '');
}
