// The entry of dist/loader.cjs, which is also the module of Node's hooks where those have a thread of their own.
import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { hookChildScripts } from './child-scripts.js';
import { HOOKS_NEED_THREAD, hookImports } from './import-hooks.js';
import { importLinkedCopies } from './linked-copies.js';
import { type ModuleTable, moveTable, TABLE_FILE } from './module-table.js';
import { type LoadOrder, OwnModules } from './own-modules.js';
import { hookRequire, nameMainModule, requireAsMain } from './require-hooks.js';

export { initialize, load, resolve } from './import-hooks.js';

const MAX_CAUSES = 8;

// One for each thread, which runs one program.
let shippedTable: ModuleTable | undefined;

/** Runs a text from `localSource` in the calling thread, and gives the entry's exports. */
export function importSource(source: string, folder = tmpdir()): Promise<unknown> {
  return loadProgram({ table: JSON.parse(source) }, folder);
}

/** Runs the program in a job's tree on a node, or another of its scripts. */
export function importShipped(tree: string, script?: string): Promise<unknown> {
  const shipped = JSON.parse(readFileSync(join(tree, TABLE_FILE), 'utf8'));
  const table = moveTable(shipped, ({ file }) => join(tree, file));
  shippedTable = table;
  return loadProgram({ table: script ? { ...table, entry: script, importing: 'open' } : table, tree }, tree);
}

/** On a node, makes the stack of an error and of its causes name the master's files where it names their mirrors. */
export function nameOrigins(error: unknown, depth = 0): void {
  if (!(error instanceof Error) || typeof error.stack !== 'string' || depth > MAX_CAUSES) return;
  const named = error.stack.replace(/(?<=^ +at (?:.*? \(|async )?)(?:file:)?\/.*?(?=:\d+:\d+\)?$)/gm, (place) => {
    return shippedTable?.modules[place.startsWith('file:') ? fileURLToPath(place) : place]?.origin ?? place;
  });
  // Unlike an assignment, this leaves a frozen error as it is.
  if (named !== error.stack) Reflect.set(error, 'stack', named);
  nameOrigins(error.cause, depth + 1);
}

async function loadProgram(order: LoadOrder, folder: string): Promise<unknown> {
  const { table, tree } = order;
  const entry = table.modules[table.entry];
  const isCommonJs = entry?.format === 'commonjs';
  if (!isCommonJs) nameMainModule(table.entry);
  if (table.startsScripts) hookChildScripts(order);
  if (!entry?.runsAsItIs || table.redirectsRuntime || (tree === undefined && wasEdited(table))) {
    const modules = new OwnModules(order);
    hookRequire(modules);
    const importing = table.redirectsRuntime ? 'open' : table.importing;
    const isLinkable = HOOKS_NEED_THREAD && importing === 'closed';
    const linked = isLinkable ? importLinkedCopies(table, folder) : undefined;
    if (linked !== undefined) return linked;
    if (importing !== 'none') hookImports(modules);
  }
  return isCommonJs ? requireAsMain(table.entry) : import(pathToFileURL(table.entry).href);
}

// An agent that starts late must run the code that its master does, as it would on a node.
function wasEdited({ modules }: ModuleTable): boolean {
  try {
    return Object.entries(modules).some(([file, own]) => own.isOriginal && readFileSync(file, 'utf8') !== own.code);
  } catch {
    return true;
  }
}
