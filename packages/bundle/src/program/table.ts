import type { Lacking, ModuleTable, TableModule, Target } from '../loader/module-table.js';
import { NEEDS_COMPILER } from '../loader/own-modules.js';
import { packageFolderOf } from '../packages/package-folder.js';
import { chooseCommonJs } from './commonjs-set.js';
import { fitImports } from './import-fitting.js';
import { resolveReference } from './resolution.js';
import { loadsOf, type Scan, type ScannedFile } from './scan.js';
import { declaredFormatOf, FREE, type SourceModule } from './source-module.js';

type Compiled = Omit<TableModule, 'runsAsItIs'>;

/** Decides how each scanned module runs. `isRequired` says that the entry is loaded by `require`. */
export async function makeTable(scan: Scan, isRequired: boolean): Promise<ModuleTable> {
  const { entry, runtimeDir } = scan.order;
  let compiled = await compileAll(scan, new Set());
  const helped = findHelped(scan, compiled);
  const converted = await chooseCommonJs(scan, (file) => !helped.has(file), isRequired ? [entry] : []);
  if (converted.size > 0) compiled = await compileAll(scan, converted);
  const needHelp = findHelped(scan, compiled);
  const modules = [...compiled].map(([file, module]) => [file, { ...module, runsAsItIs: !needHelp.has(file) }]);
  return {
    entry,
    runtimeDir,
    modules: Object.fromEntries(modules),
    importing: importingOf(scan, compiled),
    redirectsRuntime: false,
    startsScripts:
      needHelp.size > 0 && [...scan.files.values()].some(({ module }) => STARTS.test(module?.outline ?? '')),
  };
}

const STARTS = /\bnew (\w+\.)?Worker\d*\(|\bfork\d*\)?\(/;

async function compileAll(scan: Scan, converted: ReadonlySet<string>): Promise<Map<string, Compiled>> {
  const files = [...scan.files.values()].sort((a, b) => (a.file < b.file ? -1 : 1));
  const compiled = await Promise.all(files.map((scanned) => compile(scanned, scan, converted)));
  return new Map(compiled.flatMap((module) => (module === undefined ? [] : [[module.origin, module]])));
}

async function compile(
  scanned: ScannedFile,
  scan: Scan,
  converted: ReadonlySet<string>,
): Promise<Compiled | undefined> {
  const { file, text, module, problems } = scanned;
  const blank = { origin: file, isOriginal: false, lacks: [], imports: {}, requires: {}, literals: [] };
  if (module === undefined) {
    // Node reads JSON itself, and may know syntax that esbuild does not.
    if (file.endsWith('.json') || (problems.length > 0 && !NEEDS_COMPILER.test(file))) return undefined;
    const code =
      problems.length > 0
        ? `throw new SyntaxError(${JSON.stringify(problems.join('\n'))});`
        : `module.exports = ${file.endsWith('.css') ? '{}' : JSON.stringify(text)};`;
    return { ...blank, format: 'commonjs', code };
  }
  const isConverted = converted.has(file) || (module.format === 'commonjs' && module.syntax.hasModuleSyntax);
  const commonJs = isConverted ? await module.asCommonJs() : undefined;
  const format = commonJs ? 'commonjs' : module.format;
  const sourceMap = commonJs?.map ?? module.sourceMap;
  const fitted = await fitImports({ scanned, module, scan, converted, code: commonJs?.code ?? module.code });
  const lacks = commonJs ? (['import.meta'] as const) : lacksOf(module);
  // An agent's entry is never the entry of its thread, so Node would say that it is not the main module.
  const isNodes = lacks.every((name) => name === 'import.meta') && format === (module.declared ?? 'commonjs');
  return {
    ...blank,
    ...fitted,
    ...(sourceMap !== undefined && { sourceMap }),
    format,
    lacks,
    isOriginal: isNodes && sourceMap === undefined && fitted.code === text,
    requires: await requiresOf(scanned, scan, commonJs !== undefined),
  };
}

function lacksOf({ format, declared, outline, syntax, sourceMap }: SourceModule): Lacking[] {
  if (format === 'commonjs') return [];
  // A JavaScript module that asks whether it has a name is written for Node's answer.
  const isGuarded = (name: string): boolean =>
    declared === 'module' && !sourceMap && outline.includes(`typeof ${FREE}${name}`);
  const names = (['require', 'module', '__dirname', '__filename'] as const).filter(
    (name) => !isGuarded(name) && new RegExp(`${FREE}${name}\\b`).test(outline),
  );
  const meta: Lacking[] = syntax.metaFields.length > 0 ? ['import.meta'] : [];
  return [...names, ...meta, ...(syntax.metaFields.includes('main') ? (['import.meta.main'] as const) : [])];
}

async function requiresOf(
  { file, edges }: ScannedFile,
  scan: Scan,
  isConverted: boolean,
): Promise<Record<string, Target>> {
  const requires = new Map<string, Target>();
  for (const { specifier, way, use, to } of edges) {
    if (way === 'import' && !(isConverted && use === 'static')) continue;
    // A package may have other files for `require`, or only those for `import`.
    const isOther = way === 'import' && !scan.files.has(to.file) && declaredFormatOf(to.file) === 'module';
    const other = isOther ? await resolveReference({ specifier, way: 'require' }, file, scan.order) : to;
    const isShipped = typeof other === 'object' && (other.isRuntime || packageFolderOf(other.file) !== undefined);
    const target = isShipped ? other : to;
    requires.set(specifier, { file: target.file, ...(target.isRuntime && { isRuntime: true }) });
  }
  return Object.fromEntries(requires);
}

/** The files that Node cannot run as they are, and those that may load one. */
function findHelped(scan: Scan, compiled: ReadonlyMap<string, Compiled>): Set<string> {
  const all = [...scan.files.values()];
  const needsHelp = ({ file, edges }: ScannedFile): boolean => {
    const module = compiled.get(file);
    if (module === undefined) return false;
    const hasInterop = Object.values(module.imports).some(({ interop }) => interop !== undefined);
    return !module.isOriginal || hasInterop || edges.some(({ to }) => !to.isNodes);
  };
  const loaders = new Map(all.map(({ file }) => [file, [] as string[]]));
  for (const scanned of all) {
    const named = scanned.guesses.length > 0 ? [...scanned.scripts, ...scan.order.scripts] : [];
    for (const file of [...loadsOf(scanned), ...named]) loaders.get(file)?.push(scanned.file);
  }
  const roots = all.filter(needsHelp).map(({ file }) => file);
  return new Set(scan.reach(roots, ({ file }) => loaders.get(file) ?? []).map(({ file }) => file));
}

function importingOf(scan: Scan, compiled: ReadonlyMap<string, Compiled>): ModuleTable['importing'] {
  const { entry } = scan.order;
  const loaded = scan.reach([entry], loadsOf);
  const isEs = (file: string): boolean => compiled.get(file)?.format === 'module';
  const isOpen = ({ file, module, edges, guesses }: ScannedFile): boolean => {
    if (guesses.some(({ way }) => way === 'import') || guesses.some(({ files }) => files.some(isEs))) return true;
    if (isEs(file) && module?.syntax.metaFields.some((field) => !PLACE_FIELDS.includes(field))) return true;
    return edges.some(({ specifier, way, use, to }) => {
      if (way === 'import' && /^\..*[?#]/.test(specifier)) return true;
      // A package may go by the file name of its caller, or import one of the user's modules by its path.
      if (isEs(file) && !to.isRuntime && packageFolderOf(to.file) !== undefined && !scan.files.has(to.file))
        return true;
      return use !== 'static' && (isEs(to.file) || (way === 'import' && !isEs(file)));
    });
  };
  // A package may be told to import one of the further scripts.
  if (loaded.length < scan.files.size || loaded.some(isOpen)) return 'open';
  if (isEs(entry)) return 'closed';
  return loaded.some(({ file }) => isEs(file)) ? 'open' : 'none';
}

const PLACE_FIELDS = ['url', 'dirname', 'filename', 'main', 'env'];
