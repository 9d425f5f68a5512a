import type { Duplex } from 'node:stream';
import type { VisorError } from '@taskvisor/base';
import { ResumableTransport, streamTransport } from '@taskvisor/wire';

export interface DialledLinkOptions {
  dial(signal: AbortSignal): Promise<Duplex>;
  stallMs: number;
  /** Asked when the connection breaks. By default it is always dialled again. */
  isWanted?(): boolean;
  resumed?(): void;
  /** For good. There is an error if the other end could not be reached again. */
  closed?(error: Error | undefined): void;
}

/** The master's end of a link. Nobody dials a master, so it is this end that makes each new connection. */
export class DialledLink {
  readonly transport: ResumableTransport;
  private dialling: AbortController | undefined;
  private failure: Error | undefined;
  private isClosed = false;

  constructor(
    first: Duplex,
    private readonly options: DialledLinkOptions,
  ) {
    const renewOnce = () => this.dialling ?? this.renew();
    const hooks = {
      broken: () => (options.isWanted?.() === false ? this.transport.close() : renewOnce()),
      stalled: renewOnce,
      closed: () => {
        this.isClosed = true;
        this.dialling?.abort();
        options.closed?.(this.failure);
      },
    };
    this.transport = new ResumableTransport(streamTransport(first), hooks, { stallMs: options.stallMs });
  }

  /** Makes a new connection. One that still works is used until then. */
  renew(): void {
    if (this.isClosed) return;
    this.dialling?.abort();
    const dialling = new AbortController();
    this.dialling = dialling;
    this.options.dial(dialling.signal).then(
      (pipe) => {
        if (dialling.signal.aborted) return void pipe.destroy();
        this.dialling = undefined;
        this.transport.resume(streamTransport(pipe));
        this.options.resumed?.();
      },
      (error: VisorError) => {
        if (dialling.signal.aborted) return;
        this.dialling = undefined;
        if (this.transport.isSound) return;
        this.failure = error;
        this.transport.fail(error);
      },
    );
  }
}
