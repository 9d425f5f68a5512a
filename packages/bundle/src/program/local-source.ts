import { randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { importModule } from './import-module.js';
import { fillPlaces } from './places.js';
import type { Program } from './program.js';
import { redirectRuntime } from './runtime-redirect.js';

/** The program as ESM text that runs on this machine, from any folder. */
export function localSource(program: Program): string {
  const code = fillPlaces(program.code, program.places, ({ path }) => pathToFileURL(path).href);
  const request = program.needsRuntimeRedirect ? `/* runtime ${encodeURIComponent(program.runtimeDir)} */` : '';
  return request + code + program.sourceMapComment;
}

/** Imports a text from {@link localSource} in the calling thread, and gives its exports. */
export async function importSource(source: string, folder = tmpdir()): Promise<unknown> {
  const runtimeDir = /^\/\* runtime (\S+) \*\//.exec(source)?.[1];
  if (runtimeDir !== undefined) redirectRuntime(decodeURIComponent(runtimeDir));

  const file = join(folder, `taskvisor-${randomUUID()}.mjs`);
  // Node reads a whole graph before it runs any of it, so the file is gone before the user's first line.
  const remover = moduleUrl(`import fs from 'node:fs'; fs.rmSync(${JSON.stringify(file)}, { force: true });`);
  const graph = `import ${JSON.stringify(remover)}; export * as program from ${JSON.stringify(pathToFileURL(file))};`;
  try {
    writeFileSync(file, source, { flag: 'wx', mode: 0o600 });
    return (await importModule(moduleUrl(graph))).program;
  } finally {
    rmSync(file, { force: true });
  }
}

function moduleUrl(text: string): string {
  return `data:text/javascript,${encodeURIComponent(text)}`;
}
