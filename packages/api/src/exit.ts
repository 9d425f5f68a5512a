import { describeFailure } from './failure-text.js';

export function exitWithError(error: unknown): void {
  process.stderr.write(`${describeFailure(error)}\n`);
  exitAfterOutput(1);
}

/** Exits whatever else the program has left running, but not before a slow pipe has taken its output. */
export function exitAfterOutput(code: number): void {
  process.exitCode = code;
  const drained = [process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done)));
  void Promise.all(drained).then(() => process.exit(code));
}
