import type { Socket } from 'node:net';
import { acceptTls, Link, type LinkHandlers, ResumableTransport, streamTransport } from '@taskvisor/wire';

export interface ControlLinkEvents {
  /** Once, on the first connection. */
  opened?(): void;
  /** The other end closed the connection, as it does when its process ends, but so may something on the way. */
  hungUp?(): void;
  message?: LinkHandlers['message'];
  closed: LinkHandlers['closed'];
}

/** A visor's end of one link with a master, over the connections that the master makes for it. */
export class ControlLink {
  /** Undefined before the first connection, and after the end. */
  link: Link | undefined;
  private transport: ResumableTransport | undefined;
  private handshaking: Socket | undefined;
  private isEnded = false;

  constructor(
    private readonly key: Uint8Array,
    private readonly events: ControlLinkEvents,
    private readonly silenceMs?: number,
  ) {}

  get isConnected(): boolean {
    return this.transport?.isConnected ?? false;
  }

  // The handshake has no timeout, since the master may be busy. A newer dial takes the place of an unfinished one.
  async accept(socket: Socket): Promise<void> {
    if (this.isEnded) return void socket.destroy();
    this.handshaking?.destroy();
    this.handshaking = socket;
    const pipe = await acceptTls(socket, this.key).catch(() => undefined);
    if (pipe === undefined || this.handshaking !== socket) return void pipe?.destroy();
    this.handshaking = undefined;
    if (this.transport) return this.transport.resume(streamTransport(pipe));

    const { opened, hungUp, message, closed } = this.events;
    this.transport = new ResumableTransport(streamTransport(pipe), { broken: (isAbrupt) => isAbrupt || hungUp?.() });
    const link: Link = new Link(
      this.transport,
      {
        message(received) {
          link.release(received);
          message?.(received);
        },
        closed,
      },
      { silenceMs: this.silenceMs },
    );
    this.link = link;
    opened?.();
  }

  /** With `close`, what is queued is written first. Only the first call counts. */
  end(how: 'close' | 'abort'): void {
    this.isEnded = true;
    this.handshaking?.destroy();
    this.handshaking = undefined;
    this.link?.[how]();
    this.link = undefined;
  }
}
