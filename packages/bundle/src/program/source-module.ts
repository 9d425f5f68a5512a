import { extname } from 'node:path';
import type { TransformOptions, TransformResult } from 'esbuild';
import { META_VARIABLE } from '../loader/module-text.js';
import { NEEDS_COMPILER } from '../loader/own-modules.js';
import { packageTypeOf } from '../packages/package-folder.js';
import type { Compiler } from './compiler.js';
import { type ModuleSyntax, readSyntax } from './import-syntax.js';
import { restoreShadowedNames } from './shadowed-names.js';

/** One of the user's scripts, parsed. */
export interface SourceModule {
  readonly file: string;
  /** What its ending or its package says that it is. */
  readonly declared: 'module' | 'commonjs' | undefined;
  /** What its syntax says that it is. */
  readonly format: 'module' | 'commonjs';
  /** JavaScript: the file's own text, unless there is a `sourceMap`. */
  readonly code: string;
  readonly sourceMap: string | undefined;
  readonly syntax: ModuleSyntax;
  /** The code in one layout, with few comments, and with {@link FREE} before each use of a CommonJS name. */
  readonly outline: string;
  /** The same module as CommonJS, or undefined if it awaits at its top level. */
  asCommonJs(): Promise<TransformResult | undefined>;
}

/** Marks a name in an outline as one that the module does not declare. */
export const FREE = '__free_';

/** The names that CommonJS gives a module. */
const COMMONJS_NAMES = ['require', 'module', 'exports', '__dirname', '__filename'];
const MARKS = Object.fromEntries(COMMONJS_NAMES.map((name) => [name, FREE + name]));

// What esbuild knows and Node 20 does not: `using`, decorators and accessors.
const MAY_BE_TOO_NEW = /\b(using|accessor)\s+[\w$#]+\s*[=;]|^\s*(export\s+)?@\w/m;

// What Node 22 no longer knows.
const ASSERTION = /\bfrom\s*['"][^'"]+['"]\s*assert\s*\{/;
// In CommonJS, that is a syntax error.
const REDECLARES = new RegExp(`^(const|let) (${COMMONJS_NAMES.join('|')}) =`, 'm');

/** Parses a script, and compiles it if Node could not read it. `emitted` is what TypeScript made of it. */
export async function readModule(
  file: string,
  written: string,
  compiler: Compiler,
  emitted?: string,
): Promise<SourceModule> {
  const text = written.replace(/^\uFEFF/, '');
  const isForeign = NEEDS_COMPILER.test(file);
  const options: TransformOptions = {};
  if (isForeign && emitted === undefined) {
    options.loader = extname(file).replace(/^\.[cm]?/, '') as 'ts' | 'tsx' | 'jsx';
    options.tsconfigRaw = JSON.stringify({ compilerOptions: (await compiler.tsconfigOf(file))?.options ?? {} });
  }
  const transform = async (more: TransformOptions = {}): Promise<TransformResult> => {
    const result = await compiler.transform(emitted ?? text, { ...options, ...more });
    return { ...result, code: restoreShadowedNames(result.code, emitted ?? text) };
  };
  const marked = await transform({ define: MARKS });
  const outline = marked.code;
  const isTooNew = async () => outline !== (await transform({ define: MARKS, target: 'esnext' })).code;
  let compiled: TransformResult | undefined;
  if (isForeign || ASSERTION.test(text) || (MAY_BE_TOO_NEW.test(text) && (await isTooNew()))) {
    compiled = outline.includes(FREE) ? await transform() : marked;
  }
  const code = compiled?.code ?? text;
  const syntax = await readSyntax(code);
  let commonJs: Promise<TransformResult | undefined> | undefined;
  const asCommonJs = () =>
    (commonJs ??= transform({ format: 'cjs', define: { 'import.meta': META_VARIABLE } }).catch(() => undefined));

  const declared = declaredFormatOf(file);
  const assignsExports = new RegExp(`${FREE}(exports|module\\.exports)\\b`).test(outline);
  const isEs =
    syntax.exports.length > 0 ||
    (REDECLARES.test(outline) && !assignsExports) ||
    (declared === 'module' && !(isForeign && assignsExports)) ||
    (syntax.hasModuleSyntax && !assignsExports) ||
    (/\bawait\b/.test(outline) && !file.endsWith('.cjs') && (await asCommonJs()) === undefined);
  const format = isEs ? 'module' : 'commonjs';
  return { file, declared, format, code, sourceMap: compiled?.map, syntax, outline, asCommonJs };
}

/** What the ending of a file, or else its package, says that it is. */
export function declaredFormatOf(file: string): SourceModule['declared'] {
  const letter = /\.([cm])[jt]s$/.exec(file)?.[1];
  const type = letter === undefined ? packageTypeOf(file) : { c: 'commonjs', m: 'module' }[letter];
  return type === 'module' || type === 'commonjs' ? type : undefined;
}
