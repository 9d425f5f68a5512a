import type { ErrorCode } from 'taskvisor';

/** Why a sample failed. It ends as the sample's `error`, and is never thrown at the caller. */
export function failure(code: ErrorCode): Error {
  return systemFailure(code);
}

/** The same, with a code that Node gave, such as the resolver's or a certificate's. */
export function systemFailure(code: string): Error {
  return Object.assign(new Error(code), { code });
}

/** Only the code, since a message can hold a URL or a server's text. */
export function codeOf(error: unknown): string {
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  return typeof code === 'string' ? code : ('REQUEST_FAILED' satisfies ErrorCode);
}
