import { VisorError } from '@taskvisor/base';
import { importSource, localSource } from '@taskvisor/bundle';
import { build } from './build.js';
import { loadDotenv } from './environment/dotenv.js';
import { becomeProgram, exitWithError } from './exit.js';
import { ProgressBars } from './progress/progress-bars.js';
import { type RunFlags, setStartup } from './startup.js';

/**
 * What `visor run` does: builds a program, and runs it in this process as the master. The command may be of another
 * version than this runtime, so this signature stays.
 */
export async function runProgram(file: string, args: string[], flags: RunFlags): Promise<void> {
  try {
    const program = await build(file);
    loadDotenv([flags.dotenv ?? []].flat(), program.packages);
    const hasTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb';
    const bars = hasTerminal ? new ProgressBars(process.stderr, process.stdout) : undefined;
    setStartup({ kind: 'visor-run', program, flags, observer: bars && (() => bars.observer()) });
    becomeProgram(program.entry, args);
    // Detaching exits by itself.
    const noMain = new VisorError('NO_MAIN', '--detach needs a program that calls main(). Nothing was detached.');
    if (flags.detach) process.once('beforeExit', () => exitWithError(noMain));
    await importSource(localSource(program));
  } catch (error) {
    exitWithError(error);
  }
}
