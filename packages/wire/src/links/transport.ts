import { VisorError } from '@taskvisor/base';
import type { Frame } from './frame.js';

/** An ordered pipe of frames, for one `Link`. Only `close` is for others to call. */
export interface Transport {
  /** The largest body of one frame. A link cuts larger ones into pieces. */
  readonly pieceBytes: number;
  /** What was written and has not yet left the process. */
  readonly bufferedBytes: number;
  /** Starts to deliver, from a later tick on. */
  attach(receiver: TransportReceiver): void;
  /** Takes a frame, and calls `written` once it has left. With `give`, the body's buffer may be taken away. */
  write(frame: Frame, give: boolean, written?: () => void): void;
  /** Closes, and lets what has left reach the peer. */
  end(): void;
  /** Closes at once. Harmless when closed. */
  close(): void;
  /** Gives its socket the mark of `markInternal`. */
  markInternal?(): void;
}

/** What a transport tells its link. None of these throws. */
export interface TransportReceiver {
  /** Some bytes came, though perhaps no whole frame. */
  heard(): void;
  /** The body of a piece may be overwritten once this returns. */
  frame(frame: Frame): void;
  /** `bufferedBytes` has fallen. */
  drained(): void;
  /** Nothing more will come. */
  ended(error: VisorError): void;
}

/** The error for a link that is gone. */
export function linkClosed(reason: string, cause?: unknown): VisorError {
  const detail = cause instanceof Error ? ` (${cause.message})` : '';
  return new VisorError('LINK_CLOSED', `The link is closed: ${reason}${detail}.`, cause === undefined ? {} : { cause });
}
