import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { VisorError } from '@taskvisor/base';

const STATE_VERSION = 1;

/** Reads what `writeStateFile` wrote, or gives `undefined` if there is no such file. */
export function readStateFile<T>(path: string, isValid: (state: Partial<T>) => boolean): T | undefined {
  let state: (Partial<T> & { version?: unknown }) | undefined;
  try {
    state = JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    // A syntax error quotes the text, which is secret.
    if (!(error instanceof SyntaxError)) throw unusableState(path, error);
  }
  if (typeof state?.version === 'number' && state.version > STATE_VERSION) {
    throw new VisorError(
      'STATE_VERSION',
      `${path} has version ${state.version}, and this Taskvisor reads version ${STATE_VERSION}. Upgrade Taskvisor.`,
    );
  }
  if (state?.version !== STATE_VERSION || !isValid(state)) {
    throw new VisorError('BAD_STATE', `${path} is damaged. Restore it from a backup, or delete it to start afresh.`);
  }
  return state as T;
}

/** Stores an object as JSON, with the version of the format. */
export function writeStateFile(path: string, state: object): void {
  writeSecretFile(path, `${JSON.stringify({ ...state, version: STATE_VERSION }, undefined, 2)}\n`);
}

/** Replaces a file in one step, readable by its owner alone. */
export function writeSecretFile(path: string, text: string): void {
  const draft = `${path}.${randomBytes(4).toString('hex')}.draft`;
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(draft, text, { mode: 0o600, flag: 'wx', flush: true });
    renameSync(draft, path);
  } catch (error) {
    throw unusableState(path, error);
  }
}

/** The error for a file under `VISOR_HOME` that the system does not let us use. */
export function unusableState(path: string, cause: unknown): VisorError {
  return new VisorError(
    'BAD_STATE',
    `Cannot use ${path} (${(cause as NodeJS.ErrnoException).code}). Set VISOR_HOME to a folder that you can write to.`,
    { cause },
  );
}
