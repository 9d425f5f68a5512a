import { VisorError } from '@taskvisor/base';
import { importSource, localSource } from '@taskvisor/bundle';
import { becomeProgram, exitWithError } from './exit.js';
import { build, launchContext } from './launch-context.js';
import { ProgressBars } from './progress/progress-bars.js';

/**
 * What `visor run` does: builds a program, and runs it in this process as the master. The command may be of another
 * version than this runtime, so this signature stays.
 */
export async function runProgram(file: string, args: string[], flags: typeof launchContext.flags): Promise<void> {
  try {
    const program = await build(file);
    launchContext.flags = flags;
    launchContext.program = program;
    if (process.stderr.isTTY && process.env.TERM !== 'dumb') {
      const bars = new ProgressBars(process.stderr, process.stdout);
      launchContext.observer = () => bars.observer();
    }
    becomeProgram(program.entry, args);
    // Detaching exits by itself.
    const noMain = new VisorError('NO_MAIN', '--detach needs a program that calls main(). Nothing was detached.');
    if (flags.detach) process.once('beforeExit', () => exitWithError(noMain));
    await importSource(localSource(program));
  } catch (error) {
    exitWithError(error);
  }
}
