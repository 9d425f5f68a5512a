import { readFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { readSyntax } from './import-syntax.js';
import { resolveReference } from './resolution.js';
import type { Scan } from './scan.js';
import { declaredFormatOf } from './source-module.js';

/** Whether Node takes a file for CommonJS, JSON or an addon, and not for an ES module. */
export function isRequirable(file: string, scan: Scan): boolean {
  const scanned = scan.files.get(file);
  if (scanned !== undefined) return scanned.module?.format !== 'module' && scanned.problems.length === 0;
  return /\.(json|node)$/.test(file) || declaredFormatOf(file) !== 'module';
}

/** The names that Node finds in a CommonJS file, with its own lexer. Undefined if it is an ES module after all. */
export async function lexedNames(file: string, scan: Scan, seen = new Set<string>()): Promise<string[] | undefined> {
  if (seen.has(file) || /\.(json|node)$/.test(file)) return [];
  seen.add(file);
  scan.inputs.addStamp(file);
  const lexer = await import('cjs-module-lexer');
  await lexer.init();
  let found: { exports: string[]; reexports: string[] };
  try {
    found = lexer.parse(scan.files.get(file)?.module?.code ?? readFileSync(file, 'utf8'));
  } catch {
    return undefined;
  }
  const names = [...found.exports];
  for (const specifier of found.reexports.filter((name) => !isBuiltin(name))) {
    const to = await resolveReference({ specifier, way: 'require' }, file, scan.order);
    if (typeof to === 'object') names.push(...((await lexedNames(to.file, scan, seen)) ?? []));
  }
  return names;
}

/** Whether an ES module or a built-in exports a name. In doubt, it does. */
export async function exportsName(file: string, name: string, scan: Scan, seen = new Set<string>()): Promise<boolean> {
  if (isBuiltin(file)) return name === 'default' || name in createRequire(process.execPath)(file);
  if (isRequirable(file, scan)) return true;
  if (seen.has(file)) return false;
  seen.add(file);
  scan.inputs.addStamp(file);
  const syntax = scan.files.has(file)
    ? scan.files.get(file)?.module?.syntax
    : await readSyntax(readFileSync(file, 'utf8')).catch(() => undefined);
  if (syntax === undefined) return true;
  const fileOf = async (specifier: string): Promise<string | undefined> => {
    const to = isBuiltin(specifier)
      ? { file: specifier }
      : await resolveReference({ specifier, way: 'import' }, file, scan.order);
    return typeof to === 'object' ? to.file : undefined;
  };
  const exported = syntax.exports.find((one) => one.name === name);
  if (exported !== undefined) {
    // TypeScript may only be passing on a type.
    if (scan.files.get(file)?.module?.sourceMap === undefined) return true;
    for (const { specifier, bindings } of syntax.sites) {
      const binding = bindings.find(({ local }) => local === (exported.local ?? name));
      const from = binding && (await fileOf(specifier));
      if (binding && from) return exportsName(from, binding.name, scan, seen);
    }
    return true;
  }
  for (const { specifier } of syntax.sites.filter(({ isStar }) => isStar)) {
    const from = await fileOf(specifier);
    if (from === undefined || (await exportsName(from, name, scan, seen))) return true;
  }
  return false;
}
