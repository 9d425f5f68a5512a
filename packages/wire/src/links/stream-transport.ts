import type { Duplex } from 'node:stream';
import type { VisorError } from '@taskvisor/base';
import { handleOfStream, markInternal } from '@taskvisor/base';
import { asBuffer } from '../bytes.js';
import { type Frame, frameBytes, writeFrameStart } from './frame.js';
import { FrameReader } from './frame-reader.js';
import { linkClosed, type Transport, type TransportReceiver } from './transport.js';
import { holdWriteFailures } from './write-failures.js';

/** Carries a link over a byte stream, as length-prefixed frames. It owns the stream from now on. */
export function streamTransport(stream: Duplex): Transport {
  return new StreamTransport(stream);
}

// Larger bodies go to the stream as they are; smaller ones are cheaper to copy into one chunk.
const COPIED_BODY_BYTES = 16 * 1024;
// Closing a socket with unread input resets it, which can destroy our last frames. So we wait for the peer to close.
const LINGER_MS = 30_000;

type State = { kind: 'unattached' } | { kind: 'open'; receiver: TransportReceiver } | { kind: 'closed' };

class StreamTransport implements Transport {
  readonly pieceBytes = 256 * 1024;
  bufferedBytes = 0;
  readonly #stream: Duplex & { setNoDelay?(noDelay: boolean): void; unref?(): void };
  readonly #reader = new FrameReader((frame) => {
    if (this.#state.kind === 'open') this.#state.receiver.frame(frame);
  });
  #state: State = { kind: 'unattached' };
  #frames: Frame[] = [];
  #callbacks: (() => void)[] = [];
  /** Whether a flush is due or under way, so that new frames only have to wait. */
  #isWriting = false;
  #writeError: Error | undefined;

  constructor(stream: Duplex) {
    this.#stream = stream;
    this.#stream.setNoDelay?.(true);
    stream.on('error', (cause) => this.#lost(cause));
    holdWriteFailures(stream, (error) => {
      this.#writeError = error;
    });
  }

  attach(receiver: TransportReceiver): void {
    if (this.#state.kind !== 'unattached') {
      process.nextTick(() => receiver.ended(linkClosed('its connection was closed or in use before it began')));
      return;
    }
    this.#state = { kind: 'open', receiver };
    const stream = this.#stream;
    const lost = (): void => this.#lost(stream.errored ?? undefined);
    // Resuming a stream that has failed would throw away what it had read.
    if (stream.destroyed || stream.readableEnded) process.nextTick(lost);
    else stream.on('data', this.#read).on('end', lost).on('close', lost).resume();
  }

  markInternal(): void {
    markInternal(handleOfStream(this.#stream));
  }

  write(frame: Frame, _give: boolean, written?: () => void): void {
    this.#frames.push(frame);
    this.bufferedBytes += frameBytes(frame);
    if (written !== undefined) this.#callbacks.push(written);
    if (this.#isWriting) return;
    this.#isWriting = true;
    process.nextTick(this.#flush);
  }

  end(): void {
    if (this.#state.kind === 'closed') return;
    this.#stop();
    const stream = this.#stream;
    const timer = markInternal(setTimeout(() => stream.destroy(), LINGER_MS)).unref();
    stream.once('close', () => clearTimeout(timer));
    stream.unref?.();
    stream.end();
  }

  close(): void {
    this.#stop();
    this.#stream.destroy(this.#writeError);
  }

  #stop(): void {
    this.#state = { kind: 'closed' };
    this.#frames = [];
    this.#callbacks = [];
  }

  readonly #read = (chunk: Uint8Array): void => {
    if (this.#state.kind !== 'open') return;
    const { receiver } = this.#state;
    receiver.heard();
    try {
      this.#reader.push(asBuffer(chunk));
    } catch (error) {
      receiver.ended(error as VisorError);
    }
  };

  #lost(cause: Error | undefined): void {
    if (this.#state.kind !== 'open') return;
    const { receiver } = this.#state;
    // A stream that fails stops emitting what it had already read.
    this.#stream.off('data', this.#read);
    for (let chunk = this.#stream.read(); chunk !== null; chunk = this.#stream.read()) this.#read(chunk);
    receiver.ended(linkClosed('the connection was lost', cause ?? this.#writeError));
  }

  readonly #flush = (): void => {
    if (this.#state.kind !== 'open') return;
    const chunks = toChunks(this.#frames);
    const callbacks = this.#callbacks;
    const flushedBytes = this.bufferedBytes;
    this.#frames = [];
    this.#callbacks = [];
    const last = chunks.pop();
    if (chunks.length > 0) this.#stream.cork();
    for (const chunk of chunks) this.#stream.write(chunk);
    this.#stream.write(last, (error) => {
      // A socket destroyed in the middle of a write reports no error for it.
      if (error || this.#stream.destroyed) this.#lost(error ?? this.#stream.errored ?? undefined);
      else this.#flushed(flushedBytes, callbacks);
    });
    if (chunks.length > 0) this.#stream.uncork();
  };

  #flushed(flushedBytes: number, callbacks: (() => void)[]): void {
    this.bufferedBytes -= flushedBytes;
    for (const written of callbacks) written();
    if (this.#state.kind === 'open') this.#state.receiver.drained();
    if (this.#frames.length > 0) this.#flush();
    else this.#isWriting = false;
  }
}

function toChunks(frames: Frame[]): Uint8Array[] {
  let copiedBytes = 0;
  for (const frame of frames) {
    copiedBytes += frameBytes(frame) - (frame.body.length > COPIED_BODY_BYTES ? frame.body.length : 0);
  }
  const copied = Buffer.allocUnsafe(copiedBytes);
  const chunks: Uint8Array[] = [];
  let start = 0;
  let at = 0;
  for (const frame of frames) {
    at = writeFrameStart(frame, copied, at);
    if (frame.body.length > COPIED_BODY_BYTES) {
      chunks.push(copied.subarray(start, at), frame.body);
      start = at;
    } else {
      copied.set(frame.body, at);
      at += frame.body.length;
    }
  }
  if (start < at) chunks.push(start === 0 ? copied : copied.subarray(start));
  return chunks;
}
