import { dirname, join, resolve } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { statIfThere } from '../folder-walk.js';
import type { Program } from '../program/program.js';
import { upwards } from './package-folder.js';

const IN_ARCHIVE = /\.zip[\\/]node_modules\b|[\\/]\.yarn[\\/](unplugged|__virtual__)[\\/]/;

/**
 * Builds a program, unless it needs Yarn's Plug'n'Play. That keeps packages in archives which only Yarn's own hooks can
 * find and read, and agents have no such hooks.
 */
export async function refusingPlugAndPlay(entry: string, build: () => Promise<Program>): Promise<Program> {
  const refuseIfUsed = (): void => {
    const holdsMap = (folder: string): boolean => ['.pnp.cjs', '.pnp.js'].some((map) => statIfThere(join(folder, map)));
    const project = [...upwards(dirname(resolve(entry)))].find(holdsMap);
    if (project === undefined) return;
    throw new VisorError(
      'PLUG_AND_PLAY',
      `The project ${project} is installed with Yarn's Plug'n'Play, and agents need its packages in node_modules. ` +
        'Run there: yarn config set nodeLinker node-modules && yarn install',
    );
  };
  if (process.versions.pnp !== undefined) refuseIfUsed();
  const program = await build().catch((error: Error) => {
    if (/Cannot (find|import) "[^./]/.test(error.message) || IN_ARCHIVE.test(error.message)) refuseIfUsed();
    throw error;
  });
  if ([...program.packages, ...program.modules].some((path) => IN_ARCHIVE.test(path))) refuseIfUsed();
  return program;
}
