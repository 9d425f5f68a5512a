// Compiled as a user's program, and never run.
import { type ErrorCode, NodesLostError, TaskError, VisorError } from 'taskvisor';

declare const anyText: string;

export const made = [new VisorError('MY_OWN', 'Mine.'), new VisorError(anyText, 'Mine.', { cause: 1 })];

export class QuotaError extends VisorError {
  override readonly code = 'OVER_QUOTA';
}

export class WrappedError extends VisorError {
  declare readonly code: string;

  constructor(code: string) {
    super(code, 'Wrapped.');
  }
}

export function textOf(error: unknown): string {
  if (error instanceof TaskError && error.code === 'NOT_OURS') return error.node;
  if (error instanceof NodesLostError && error.code === 'NOT_OURS') return error.message;
  if (!(error instanceof VisorError) || error.code === anyText || error.code === 'MY_OWN') return '';
  let { code } = error;
  code = anyText;
  switch (error.code) {
    case 'TIMEOUT':
    case 'ENOENT':
      return code.toLowerCase();
    default:
      return error.code;
  }
}

export const known: ErrorCode[] = ['TIMEOUT', 'PROGRAM_INVALID', 'REGION_DOWN'];
// @ts-expect-error
export const misspelt: ErrorCode = 'TIME_OUT';
// @ts-expect-error An error's code may be one that this version lacks.
export const assumed: ErrorCode = new VisorError('TIMEOUT', 'Late.').code;
