/** The base of every error that Taskvisor raises. `code` is stable; the message is for people. */
export class VisorError extends Error {
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
VisorError.prototype.name = 'VisorError';
