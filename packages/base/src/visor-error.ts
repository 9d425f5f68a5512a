import type { ErrorCode } from './error-codes.js';

/** The base of every error that Taskvisor raises. `code` is stable; the message is for people. */
export class VisorError extends Error {
  /** An `ErrorCode`, unless a program or a newer version of Taskvisor made the error. */
  readonly code: AllowedCode;

  constructor(code: AllowedCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
VisorError.prototype.name = 'VisorError';

/** Any string in a user's program, where `string & {}` lets editors offer the known codes. Only those in our source. */
type AllowedCode = CodeChecks extends { strict: true } ? ErrorCode : ErrorCode | (string & {});

// biome-ignore lint/suspicious/noEmptyInterface: strict-codes.ts adds to it, which a type alias does not allow.
export interface CodeChecks {}
