import { importSource, localSource } from '@taskvisor/bundle';
import type { ClusterOptions } from './cluster-options.js';
import { exitWithError } from './exit.js';
import { build, launchContext } from './launch-context.js';
import { ProgressBars } from './progress/progress-bars.js';

/**
 * What `visor run` does: builds a program, and runs it in this process as the master. The command may be of another
 * version than this runtime, so this signature stays.
 */
export async function runProgram(file: string, args: string[], flags: ClusterOptions): Promise<void> {
  try {
    const program = await build(file);
    launchContext.flags = flags;
    launchContext.program = program;
    if (process.stderr.isTTY && process.env.TERM !== 'dumb') {
      const bars = new ProgressBars(process.stderr, process.stdout);
      launchContext.observer = () => bars.observer();
    }
    process.argv.splice(1, process.argv.length, program.entry, ...args);
    process.setSourceMapsEnabled(true);
    process.on('uncaughtException', function onUncaught(error) {
      if (process.listeners('uncaughtException').every((listener) => listener === onUncaught)) exitWithError(error);
    });
    await importSource(localSource(program));
  } catch (error) {
    exitWithError(error);
  }
}
