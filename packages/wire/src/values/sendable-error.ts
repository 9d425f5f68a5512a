import { inspect } from 'node:util';
import { decode } from './decode.js';
import { encode } from './encode.js';
import { isError } from './error-fields.js';

/**
 * A copy of what was thrown that `encode` surely takes: fields that cannot travel are left out, and a value that is
 * no error becomes the cause of one. Never throws.
 */
export function sendableError(thrown: unknown): Error {
  try {
    const copy = decode(encode(isError(thrown) ? thrown : wrap(thrown), 'error'));
    if (copy instanceof Error) return copy;
  } catch {
    // Even looking at a value can throw, as with a revoked proxy.
  }
  return withoutFrames(new Error('A value was thrown that cannot be read.'));
}

function wrap(thrown: unknown): Error {
  const message =
    typeof thrown === 'string' && thrown !== ''
      ? thrown
      : `A value that is not an Error was thrown: ${inspect(thrown, { breakLength: Infinity, maxStringLength: 500 })}`;
  return withoutFrames(new Error(message, { cause: thrown }));
}

// The frames would be ours, and say nothing of where the value was thrown.
function withoutFrames(error: Error): Error {
  error.stack = `Error: ${error.message}`;
  return error;
}
