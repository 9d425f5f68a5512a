/** A program cannot be built, packed or installed. The message is complete by itself. */
export class BundleError extends Error {
  override readonly name = 'BundleError';
  readonly code: BundleErrorCode;

  constructor(code: BundleErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** The stable codes of {@link BundleError}. */
export type BundleErrorCode =
  'PROGRAM_NOT_FOUND' | 'PROGRAM_INVALID' | 'FILE_NOT_FOUND' | 'PROGRAM_TOO_LARGE' | 'BAD_SHIPMENT';
