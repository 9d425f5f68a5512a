import { randomUUID } from 'node:crypto';
import { unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ModuleTable, TableModule } from './module-table.js';
import { dataUrl, moduleText, urlOf } from './module-text.js';

/**
 * Imports a closed program with no hooks: its ES modules are written to `folder`, with their specifiers resolved and
 * `import.meta` set to their own places. Gives undefined if the folder cannot be written.
 */
export function importLinkedCopies(table: ModuleTable, folder: string): Promise<unknown> | undefined {
  const stem = join(folder, `taskvisor-${randomUUID()}`);
  const modules = Object.entries(table.modules).filter(([, { format }]) => format === 'module');
  const copies = new Map(modules.map(([file], index) => [file, `${stem}-${index}.mjs`]));
  const remove = (): void => {
    Reflect.deleteProperty(globalThis, Symbol.for(stem));
    for (const copy of copies.values()) {
      try {
        unlinkSync(copy);
      } catch {
        // It was never written, or is gone already.
      }
    }
  };
  try {
    for (const [file, module] of modules) {
      const text = moduleText(module, { file, isMain: file === table.entry, isCopy: true }, link(module, copies));
      writeFileSync(copies.get(file) as string, text, { flag: 'wx', mode: 0o600 });
    }
  } catch {
    remove();
    return undefined;
  }
  // Node reads a whole graph before it runs any of it, so the copies are gone before the user's first line.
  // The remover imports nothing: an import of node:fs would load its streams and promises too.
  Reflect.set(globalThis, Symbol.for(stem), remove);
  const remover = `globalThis[Symbol.for(${JSON.stringify(stem)})]();`;
  const entry = pathToFileURL(copies.get(table.entry) as string);
  const graph = `import ${JSON.stringify(dataUrl(remover))}; export * as program from ${JSON.stringify(entry)};`;
  return import(dataUrl(graph)).then(
    ({ program }) => program,
    (error: unknown) => {
      remove();
      if (error instanceof SyntaxError) nameOriginals(error, copies);
      throw error;
    },
  );
}

function link({ code, literals, imports }: TableModule, copies: ReadonlyMap<string, string>): string {
  let linked = '';
  let done = 0;
  for (const { start, end, specifier } of literals) {
    const target = imports[specifier];
    if (target === undefined) continue;
    linked +=
      code.slice(done, start) + JSON.stringify(urlOf({ ...target, file: copies.get(target.file) ?? target.file }));
    done = end;
  }
  return linked + code.slice(done);
}

// Node's words for a missing export name the module that lacks it.
function nameOriginals(error: Error, copies: ReadonlyMap<string, string>): void {
  for (const [file, copy] of copies) {
    error.stack = String(error.stack).replaceAll(pathToFileURL(copy).href, () => file);
    error.message = error.message.replaceAll(pathToFileURL(copy).href, () => file);
  }
}
