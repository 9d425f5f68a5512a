import type { ErrorCode } from 'taskvisor';
import type { Row } from '../row.js';

/** The columns that tell how a sample ended. */
export type Outcome = Pick<Row, 'status' | 'error' | 'errorPhase'>;

// These end a sample before its first phase, from whichever region it is taken.
const FAULTS_OF_THE_URL: ReadonlySet<string> = new Set<ErrorCode>(['BAD_URL', 'UNSUPPORTED_PROTOCOL']);

/**
 * False for a row that its region could not take, as when the node was down or its agent died. Such a row says
 * nothing of the site, and never counts as the site's failure.
 */
export function wasMeasured({ status, error, errorPhase }: Outcome): boolean {
  return error === null || errorPhase !== null || status !== null || FAULTS_OF_THE_URL.has(error);
}
