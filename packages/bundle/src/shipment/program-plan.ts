import { basename, dirname } from 'node:path';
import { portablePath } from '../paths.js';
import { fillPlaces } from '../program/places.js';
import type { Program } from '../program/program.js';
import { fileInMemory, fileReadNow } from './part-writer.js';
import { type Plan, RUNTIME } from './plan.js';

/** The module of a job's tree that agents import. */
export const PROGRAM = 'program.mjs';

/** The part that holds the user's own code. `mirror` gives the place in the job's tree of a path of the master. */
export function programPlan(program: Program, mirror: (path: string) => string): Plan {
  const code = fillPlaces(program.code, program.places, ({ within, path }) => {
    const target = within === 'runtime' ? `${RUNTIME}/${portablePath(program.runtimeDir, path)}` : mirror(path);
    return `./${target.split('/').map(encodeURIComponent).join('/')}`;
  });
  const files = [
    fileInMemory(PROGRAM, Buffer.from(code + program.sourceMapComment)),
    // Without it, a package.json somewhere above the job's folder would decide what a .js file is.
    fileInMemory('package.json', Buffer.from('{}\n')),
    // Programs compare the real path of process.argv[1] with their own, so a file has to be there.
    { ...fileReadNow(dirname(program.entry), program.entry), path: mirror(program.entry) },
  ];
  return { label: `the program ${basename(program.entry)}`, at: '.', files };
}
