import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  type BuildOptions,
  buildProgram,
  listFiles,
  type Program,
  refusingPlugAndPlay,
  scriptsAmong,
} from '@taskvisor/bundle';
import { visorHome } from '@taskvisor/control';

/** Builds a program against this very runtime, whose code is in `dist`. */
export function build(entry: string, more: Pick<BuildOptions, 'scripts' | 'isRequired'> = {}): Promise<Program> {
  const cache = { folder: join(visorHome(), 'builds'), builder: String(statSync(__filename).ctimeMs) };
  return refusingPlugAndPlay(entry, () => buildProgram({ ...more, entry, runtimeDir: dirname(__dirname), cache }));
}

/** The program with the scripts among its `files`, so that what those import travels too. */
export async function withDeclaredScripts(program: Program, files: readonly string[]): Promise<Program> {
  const scripts = scriptsAmong(await listFiles(files, process.cwd())).filter((file) => !program.modules.includes(file));
  return scripts.length === 0 ? program : build(program.entry, { scripts });
}
