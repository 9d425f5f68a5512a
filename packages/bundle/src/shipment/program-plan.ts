import { basename, dirname, posix } from 'node:path';
import { statIfThere } from '../folder-walk.js';
import { moveTable, TABLE_FILE } from '../loader/module-table.js';
import { portablePath } from '../paths.js';
import type { Program } from '../program/program.js';
import { fileInMemory, fileReadNow, type PartFile } from './part-writer.js';
import { type Plan, RUNTIME } from './plan.js';

/** The module of a job's tree that agents import. */
export const PROGRAM = 'program.mjs';

const STARTER = `import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
const { importShipped } = createRequire(import.meta.url)('./${RUNTIME}/dist/loader.cjs');
await importShipped(dirname(fileURLToPath(import.meta.url)));
`;

/** The part that holds the user's own code. `mirror` gives the place in the job's tree of a path of the master. */
export function programPlan(program: Program, mirror: (path: string) => string): Plan {
  // On a node, the layout of the tree leads every package to the runtime.
  const table = moveTable({ ...program.table, redirectsRuntime: false }, ({ file, isRuntime }) =>
    isRuntime ? posix.join(RUNTIME, portablePath(program.runtimeDir, file)) : mirror(file),
  );
  const files = [
    fileInMemory(PROGRAM, Buffer.from(STARTER)),
    fileInMemory(TABLE_FILE, Buffer.from(JSON.stringify(table))),
    // Without it, a package.json somewhere above the job's folder would decide what a .js file is.
    fileInMemory('package.json', Buffer.from('{}\n')),
    // With no times, so that a module that is only saved again is not sent again.
    ...Object.entries(program.sources).map(([file, text]) => ({
      ...ownFile(file, text),
      path: mirror(file),
      stamp: undefined,
    })),
  ];
  return { label: `the program ${basename(program.entry)}`, at: '.', files };
}

// What was built travels, even if the file has been edited or deleted since.
function ownFile(file: string, text: string): PartFile {
  const now = statIfThere(file) && fileReadNow(dirname(file), file);
  return now && String(now.content) === text ? now : fileInMemory(basename(file), Buffer.from(text));
}
