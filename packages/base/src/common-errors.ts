import { VisorError } from './visor-error.js';

/** Named as Node names its own, so that the usual check for an abort holds. */
export function abortError(reason: unknown): VisorError {
  const why = reason instanceof Error && reason.name !== 'AbortError' ? `: ${reason.message}` : '.';
  return Object.assign(new VisorError('ABORTED', `Aborted by its signal${why}`, { cause: reason }), {
    name: 'AbortError',
  });
}

export function closedError(): VisorError {
  return new VisorError('CLUSTER_CLOSED', 'The cluster is closed. Await its work before main() returns or close().');
}
