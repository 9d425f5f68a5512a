import { types } from 'node:util';
import type { MessagePort } from 'node:worker_threads';
import type { VisorError } from '@taskvisor/base';
import { markInternal } from '@taskvisor/base';
import { asBuffer } from '../bytes.js';
import { badFrame, type Frame, frameBytes, readFrame, writeFrameStart } from './frame.js';
import { linkClosed, type Transport, type TransportReceiver } from './transport.js';

/** Carries a link between two threads. It owns the port from now on. */
export function portTransport(port: MessagePort): Transport {
  return new PortTransport(port);
}

// A small frame is posted as a Latin-1 string, which costs less to clone than any array or buffer.
// A larger body is transferred beside that string.
const INLINE_BODY_BYTES = 16 * 1024;

class PortTransport implements Transport {
  readonly pieceBytes = Infinity;
  readonly bufferedBytes = 0;
  readonly #port: MessagePort;

  constructor(port: MessagePort) {
    this.#port = markInternal(port);
  }

  attach(receiver: TransportReceiver): void {
    const port = this.#port as MessagePort & { hasRef(): boolean };
    const lost = (): void => receiver.ended(linkClosed('the thread at its other end is gone'));
    port.on('message', (posted) => {
      receiver.heard();
      try {
        receiver.frame(fromPosted(posted));
      } catch (error) {
        receiver.ended(error as VisorError);
      }
    });
    port.on('messageerror', (cause) => receiver.ended(badFrame('a frame could not be read', { cause })));
    port.on('close', lost);
    // A port that has already closed will not say so again, but it can no longer be referenced.
    port.ref();
    if (!port.hasRef()) process.nextTick(lost);
  }

  write(frame: Frame, give: boolean, written?: () => void): void {
    const { body } = frame;
    const isInline = body.length <= INLINE_BODY_BYTES;
    const bytes = Buffer.allocUnsafe(frameBytes(frame) - (isInline ? 0 : body.length));
    const bodyAt = writeFrameStart(frame, bytes, 0);
    if (isInline) {
      bytes.set(body, bodyAt);
      this.#port.postMessage(bytes.toString('latin1'));
    } else {
      const owned = give && ownsBuffer(body) ? body : copyOf(body);
      this.#port.postMessage([bytes.toString('latin1'), owned], [owned.buffer as ArrayBuffer]);
    }
    written?.();
  }

  end(): void {
    this.close();
  }

  close(): void {
    this.#port.close();
  }
}

// Any other view may share its buffer with bytes that are still in use, such as the next frames read from a socket.
function ownsBuffer(body: Uint8Array): boolean {
  return body.byteOffset === 0 && body.length * 2 > body.buffer.byteLength && types.isArrayBuffer(body.buffer);
}

function copyOf(body: Uint8Array): Uint8Array {
  const copy = Buffer.allocUnsafeSlow(body.length);
  copy.set(body);
  return copy;
}

function fromPosted(posted: unknown): Frame {
  if (typeof posted === 'string') return readFrame(Buffer.from(posted, 'latin1'), 0, posted.length);
  if (Array.isArray(posted) && typeof posted[0] === 'string' && types.isUint8Array(posted[1])) {
    return { ...fromPosted(posted[0]), body: asBuffer(posted[1]) };
  }
  throw badFrame('the port carried something that is no frame');
}
