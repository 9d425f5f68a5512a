import { isRequirable } from './export-names.js';
import { type Scan, type ScannedFile, staticImportsOf } from './scan.js';

/**
 * The modules in ES syntax that run as CommonJS, as in a `tsc` build: those that are required, with what they import.
 * A module has one format, so that it runs once. `roots` are required from outside the program.
 */
export async function chooseCommonJs(
  scan: Scan,
  runsAsItIs: (file: string) => boolean,
  roots: readonly string[],
): Promise<Set<string>> {
  const all = [...scan.files.values()];
  const chosen = new Set<string>();
  const choose = async (file: string, isNeeded: boolean): Promise<void> => {
    if (chosen.has(file) || !isEs(scan.files.get(file))) return;
    const modules = scan.reach([file], staticImportsOf).filter(isEs);
    if (!isNeeded && modules.some((module) => importsEsPackage(module, scan))) return;
    const compiled = await Promise.all(modules.map(({ module }) => module?.asCommonJs()));
    if (!compiled.includes(undefined)) for (const module of modules) chosen.add(module.file);
  };

  const isPossible = (file: string): boolean => scan.files.get(file)?.module?.declared !== 'module';
  for (const file of roots) await choose(file, true);
  for (const { file, edges, guesses } of all) {
    const required = edges.filter(({ way, use }) => way === 'require' && use === 'lazy').map(({ to }) => to.file);
    const isLeft = (target: string): boolean => process.features.require_module && runsAsItIs(target);
    for (const target of required) if (!isLeft(target)) await choose(target, true);
    for (const { files, isBlind } of guesses.filter(({ way }) => way === 'require')) {
      for (const target of files)
        if (!isLeft(target) && (!isBlind || isPossible(target))) await choose(target, !isBlind);
    }
    if (file.endsWith('.cts')) await choose(file, false);
  }

  // An ES module would see only the first value of a variable that CommonJS exports.
  const changesExports = (file: string): boolean => {
    const module = scan.files.get(file)?.module;
    if (module?.format === 'commonjs') return /^ .*exports\.[\w$]+( [-+|?]*= |\+\+|--)/m.test(module.outline);
    return chosen.has(file) && /^export (let|var|\{|\*)/m.test(module?.outline ?? '');
  };
  for (let size = -1; size < chosen.size; ) {
    size = chosen.size;
    for (const scanned of all) {
      if (!runsAsItIs(scanned.file) && staticImportsOf(scanned).some(changesExports)) await choose(scanned.file, false);
    }
  }
  return chosen;
}

function isEs(scanned: ScannedFile | undefined): boolean {
  return scanned?.module?.format === 'module';
}

// Not every one can be required.
function importsEsPackage({ edges }: ScannedFile, scan: Scan): boolean {
  const isPackage = ({ to }: ScannedFile['edges'][number]): boolean => !to.isRuntime && !scan.files.has(to.file);
  return edges.some((edge) => edge.use === 'static' && isPackage(edge) && !isRequirable(edge.to.file, scan));
}
