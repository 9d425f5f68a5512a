import { becomeMaster } from '@taskvisor/process';
import { describeFailure } from './failure-text.js';

/** Makes this process look as if Node had been started on the program, with readable errors. */
export function becomeProgram(entry: string, args: string[]): void {
  becomeMaster();
  process.argv.splice(1, process.argv.length, entry, ...args);
  process.setSourceMapsEnabled(true);
  process.on('uncaughtException', function onUncaught(error) {
    if (process.listeners('uncaughtException').every((listener) => listener === onUncaught)) exitWithError(error);
  });
}

export function exitWithError(error: unknown): void {
  process.stderr.write(`${describeFailure(error)}\n`);
  exitAfterOutput(1);
}

/** Exits whatever else the program has left running, but not before a slow pipe has taken its output. */
export function exitAfterOutput(code: number): void {
  process.exitCode = code;
  // A write to a closed pipe would be an uncaught error, whose report would be another such write, without end.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  const drained = [process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done)));
  void Promise.all(drained).then(() => process.exit(code));
}
