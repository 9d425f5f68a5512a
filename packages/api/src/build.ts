import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildProgram, type Program, refusingPlugAndPlay } from '@taskvisor/bundle';
import { visorHome } from '@taskvisor/control';

/** Builds a program against this very runtime, whose code is in `dist`. */
export function build(entry: string): Promise<Program> {
  const cache = { folder: join(visorHome(), 'builds'), builder: String(statSync(__filename).ctimeMs) };
  return refusingPlugAndPlay(entry, () => buildProgram({ entry, runtimeDir: dirname(__dirname), cache }));
}
