/** Why a sample failed. It ends as the sample's `error`, and is never thrown at the caller. */
export function failure(code: string): Error {
  return Object.assign(new Error(code), { code });
}

/** Only the code, since a message can hold a URL or a server's text. */
export function codeOf(error: unknown): string {
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  return typeof code === 'string' ? code : 'REQUEST_FAILED';
}
