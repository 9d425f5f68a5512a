import { type Interop, NAMESPACE_EXPORT } from '../loader/interop.js';
import type { TableModule, Target } from '../loader/module-table.js';
import { exportsName, isRequirable, lexedNames } from './export-names.js';
import { type ImportSite, readSyntax } from './import-syntax.js';
import type { Scan, ScannedFile } from './scan.js';
import type { SourceModule } from './source-module.js';

/** A module, and the code that is to run for it. */
interface Importer {
  scanned: ScannedFile;
  module: SourceModule;
  code: string;
  scan: Scan;
  /** The modules in ES syntax that run as CommonJS. */
  converted: ReadonlySet<string>;
}

interface Edit {
  start: number;
  end: number;
  text: string;
}

/**
 * Makes a module's imports link where a whole-program compiler would have seen to it: names of CommonJS and JSON, and
 * types that TypeScript passes on. Each edit keeps the lines as they are.
 */
export async function fitImports(importer: Importer): Promise<Pick<TableModule, 'code' | 'imports' | 'literals'>> {
  const { scanned, module, code } = importer;
  const { sites } = code === module.code ? module.syntax : await readSyntax(code);
  const imports = new Map<string, Target>();
  const mayResolve = module.syntax.metaFields.some((field) => field === 'resolve' || field === '');
  const edits = await withoutTypes(importer);
  for (const { specifier, way, to } of scanned.edges) {
    if (way !== 'import' || imports.has(specifier)) continue;
    const own = sites.filter((site) => site.specifier === specifier);
    const interop = own.length > 0 ? await interopFor(to.file, own, importer) : undefined;
    // Node keeps a query as part of a module's name.
    if (/^\..*[?#]/.test(specifier) && interop === undefined) continue;
    const target = { file: to.file, ...(to.isRuntime && { isRuntime: true }) };
    imports.set(specifier, target);
    if (interop === undefined) continue;
    // Under a name of its own, or `import.meta.resolve` would give the wrapper in place of the file.
    const name = mayResolve ? `interop:${specifier}` : specifier;
    imports.set(name, { ...target, interop });
    edits.push(...own.flatMap((site) => editsFor(site, code)));
    if (mayResolve) edits.push(...own.map(({ start, end }) => ({ start, end, text: JSON.stringify(name) })));
  }
  let edited = code;
  for (const { start, end, text } of edits.sort((a, b) => b.start - a.start)) {
    const blank = code.slice(start, end).replace(/[^\n]/g, ' ');
    edited = edited.slice(0, start) + text + blank.replace(new RegExp(`^ {0,${text.length}}`), '') + edited.slice(end);
  }
  const placed = edited === code ? sites : (await readSyntax(edited)).sites;
  const literals = placed.filter(({ specifier }) => imports.has(specifier));
  return {
    code: edited,
    imports: Object.fromEntries(imports),
    literals: literals.map(({ start, end, specifier }) => ({ start, end, specifier })),
  };
}

async function interopFor(file: string, sites: ImportSite[], importer: Importer): Promise<Interop | undefined> {
  const { module, scan, converted, code } = importer;
  if (!converted.has(file) && !isRequirable(file, scan)) return undefined;
  const isCompiled = module.sourceMap !== undefined;
  const names = sites.flatMap(({ bindings }) => bindings.map(({ name }) => name));
  const isDynamic = sites.some((site) => site.isDynamic);
  const isEsUnderCommonJs = module.declared === 'commonjs' && module.syntax.hasModuleSyntax;
  const honoursMark = converted.has(file) || isEsUnderCommonJs || (isCompiled && module.declared !== 'module');

  if (file.endsWith('.json')) {
    const isNodes = (site: ImportSite) => /\bwith\b/.test(code.slice(site.end, site.attributesEnd ?? site.end));
    const hasNames = names.some((name) => name !== 'default') || sites.some((site) => site.namespace !== undefined);
    if (!isCompiled && sites.every(isNodes) && !hasNames) return undefined;
  } else if (!isCompiled && !honoursMark && isReadByNode(file, scan)) {
    const used = [...names, ...sites.flatMap((site) => namesRead(site, code))].filter((name) => name !== 'default');
    const lexed = used.length === 0 ? [] : await lexedNames(file, scan);
    if (lexed === undefined || used.every((name) => lexed.includes(name))) return undefined;
  }
  if (sites.some(({ isStar }) => isStar)) names.push(...(await namesPassedOn(file, importer)));
  return { names: [...new Set(names)].sort(), honoursMark, isDynamic };
}

function isReadByNode(file: string, scan: Scan): boolean {
  const module = scan.files.get(file)?.module;
  return /(\.c?js|[\\/][^.]*)$/.test(file) && module?.sourceMap === undefined && !module?.syntax.hasModuleSyntax;
}

/** The names that code plainly reads from a namespace, or from what an `import()` gives. */
function namesRead({ namespace, isDynamic, start, end }: ImportSite, code: string): string[] {
  const before = isDynamic ? code.slice(Math.max(0, start - 300), start) : '';
  const [, pattern, variable = namespace] =
    /(?:\{([^{}]*)\}|([\w$]+))\s*=\s*await\s+import\s*\(\s*$/.exec(before) ?? [];
  const chained = isDynamic ? /^\s*\)\s*\)\s*\.([\w$]+)/.exec(code.slice(end, end + 100))?.slice(1) : undefined;
  const reads =
    variable && code.matchAll(new RegExp(`(?<![\\w$./'"-])${variable.replace(/\W/g, '\\$&')}\\.([\\w$]+)`, 'g'));
  const taken = pattern?.split(',').flatMap((item) => /^\s*([\w$]+)/.exec(item)?.[1] ?? []);
  return [...(taken ?? []), ...(chained ?? []), ...[...(reads || [])].map(([, name = '']) => name)];
}

/** What `export * from` a CommonJS file gives: the names that can be seen in it, and those that importers ask for. */
async function namesPassedOn(file: string, { scanned, scan, converted }: Importer): Promise<string[]> {
  const declared = converted.has(file)
    ? scan.files.get(file)?.module?.syntax.exports.map(({ name }) => name)
    : undefined;
  const names = declared ?? (await lexedNames(file, scan)) ?? [];
  const others = scanned.edges.filter(({ specifier, to }) => {
    return to.file !== file && scanned.module?.syntax.sites.some((site) => site.isStar && site.specifier === specifier);
  });
  // Two stars that give one name hide it, so a name is guessed only if no other could give it.
  const isElsewhere = async (name: string) =>
    (await Promise.all(others.map(({ to }) => exportsName(to.file, name, scan)))).includes(true);
  for (const { edges, module } of scan.files.values()) {
    const specifiers = edges.filter(({ to }) => to.file === scanned.file).map(({ specifier }) => specifier);
    const asked = module?.syntax.sites.filter(({ specifier }) => specifiers.includes(specifier)) ?? [];
    for (const { name } of asked.flatMap(({ bindings }) => bindings)) if (!(await isElsewhere(name))) names.push(name);
  }
  return names;
}

function editsFor({ start, end, clause, namespace, attributesEnd }: ImportSite, code: string): Edit[] {
  const edits = attributesEnd === undefined ? [] : [{ start: end, end: attributesEnd, text: '' }];
  if (namespace === undefined) return edits;
  const at = code.indexOf(/\*\s*as\s/.exec(clause)?.[0] ?? '*', start - clause.length);
  return [...edits, { start: at, end: start, text: `{ ${NAMESPACE_EXPORT} as ${namespace} } from ` }];
}

// From one file, a compiler cannot tell that `export { Shape } from './shape.js'` names a type.
async function withoutTypes({ module, code, scanned, scan }: Importer): Promise<Edit[]> {
  if (module.sourceMap === undefined || code !== module.code) return [];
  const edits: Edit[] = [];
  for (const site of module.syntax.sites) {
    const from = scanned.edges.find(({ specifier, use }) => specifier === site.specifier && use === 'static')?.to.file;
    const isReexport = site.clause.startsWith('export');
    const kept: string[] = [];
    const listed = site.bindings.filter(
      ({ name, local }) => name !== 'default' || site.clause.includes(`default as ${local}`),
    );
    for (const { name, local } of listed) {
      const exports = module.syntax.exports.filter((one) => one.local === local);
      const isPassedOn = isReexport || exports.length > 0;
      const isType =
        isPassedOn &&
        (from ?? site.specifier.startsWith('node:')) &&
        !(await exportsName(from ?? site.specifier, name, scan));
      if (!isType) kept.push(name === local ? name : `${JSON.stringify(name)} as ${local}`);
      else if (!isReexport)
        edits.push(...exports.map(({ start, end }) => ({ start, end: code[end] === ',' ? end + 1 : end, text: '' })));
    }
    if (kept.length === listed.length) continue;
    const offset = site.start - site.clause.length;
    edits.push({
      start: offset + site.clause.indexOf('{') + 1,
      end: offset + site.clause.indexOf('}'),
      text: kept.join(','),
    });
  }
  return edits;
}
