import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { interopSource } from './interop.js';
import type { Lacking, TableModule, Target } from './module-table.js';

/** What stands for `import.meta` in a module that was compiled to CommonJS. */
export const META_VARIABLE = '__importMeta';

/** Where a module runs. `isCopy` means that Node reads it from another place than `file`. */
interface Place {
  file: string;
  isMain: boolean;
  isCopy?: boolean;
}

/** The text that Node is given for a module: what it lacks, its code, and where that came from. */
export function moduleText(module: TableModule, place: Place, code = module.code): string {
  const prelude = module.format === 'module' ? esPrelude(module.lacks, place) : commonJsPrelude(module.lacks, place);
  // In two pieces, or tools would take these lines for the directives of the file that holds them.
  const directive = (name: string, value: string): string => `\n${['//#', name].join(' ')}=${value}`;
  if (module.sourceMap === undefined) {
    const origin = pathToFileURL(module.origin).href.replaceAll("'", '%27');
    return prelude + code.replace(/^#!/, '//') + (place.isCopy ? directive('sourceURL', origin) : '');
  }
  const map = JSON.parse(module.sourceMap);
  const json = JSON.stringify({ ...map, sources: [pathToFileURL(module.origin)], mappings: `;${map.mappings}` });
  const url = `data:application/json;base64,${Buffer.from(json).toString('base64')}`;
  const body = `\n${code.replace(/^#!/, '//')}\n`;
  // In a block, what was an ES module may declare a `__dirname` of its own.
  const isConverted = module.format === 'commonjs' && prelude !== '';
  return prelude + (isConverted ? `{${body}}` : body) + directive('sourceMappingURL', url);
}

/** What an import of a target loads. */
export function urlOf({ file, interop }: Target): string {
  return interop === undefined ? pathToFileURL(file).href : dataUrl(interopSource(file, interop));
}

/** A module with no file. */
export function dataUrl(text: string): string {
  return `data:text/javascript,${encodeURIComponent(text)}`;
}

function esPrelude(lacks: readonly Lacking[], { file, isMain }: Place): string {
  const quoted = JSON.stringify(file);
  const declarations: Record<Lacking, string> = {
    require: `import { createRequire as __createRequire } from 'node:module'; var require = __createRequire(${quoted});`,
    module: `var module = ${isMain ? 'process.mainModule' : '{ exports: {} }'};`,
    __dirname: `var __dirname = ${JSON.stringify(dirname(file))};`,
    __filename: `var __filename = ${quoted};`,
    'import.meta': `Object.assign(import.meta, ${metaOf(file)});`,
    'import.meta.main': `import.meta.main = ${isMain};`,
  };
  return lacks.map((name) => declarations[name]).join('');
}

// The code was an ES module if it lacks anything, and those are strict.
function commonJsPrelude(lacks: readonly Lacking[], { file, isMain }: Place): string {
  if (!lacks.includes('import.meta')) return '';
  const resolve = `(name) => /^(\\.{0,2}\\/|\\w+:)/.test(name) ? new URL(name, ${META_VARIABLE}.url).href
    : require('node:module').isBuiltin(name) ? 'node:' + name
    : require('node:url').pathToFileURL(require.resolve(name)).href`.replaceAll('\n', '');
  return `'use strict'; var ${META_VARIABLE} = { ...${metaOf(file)}, main: ${isMain}, resolve: ${resolve} };`;
}

function metaOf(file: string): string {
  return JSON.stringify({ url: pathToFileURL(file), filename: file, dirname: dirname(file) });
}
