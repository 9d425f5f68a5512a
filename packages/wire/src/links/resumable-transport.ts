import type { VisorError } from '@taskvisor/base';
import { markInternal } from '@taskvisor/base';
import { badFrame, controlFrame, type Frame, frameBytes, KIND } from './frame.js';
import { linkClosed, type Transport, type TransportReceiver } from './transport.js';

// A frame is kept until it is acknowledged. That is done after so many frames or bytes, and else at the next tick.
const ACK_FRAMES = 128;
const ACK_BYTES = 16 * 1024;
const TICK_MS = 250;
// Far more than sockets hold, so only a peer that reads and never acknowledges meets it.
const MAX_UNACKNOWLEDGED_BYTES = 64 * 1024 * 1024;

/** What a resumable transport asks of the one who makes its connections. */
export interface ResumeHooks {
  /** The connection is gone. It waits for `resume` or `fail`. `isAbrupt` is false if the other end closed it. */
  broken(isAbrupt: boolean): void;
  /**
   * Nothing has come for `stallMs`, though frames are out. The peer may be busy, or the connection dead without a
   * sign; a new one does no harm in either case. It comes again only after something was heard.
   */
  stalled?(): void;
  /** It has closed for good, and takes no more connections. */
  closed?(): void;
}

export interface ResumeOptions {
  stallMs?: number | undefined;
  /** Calls `tick` at intervals, until what it returns is called. By default a timer does. */
  every?(intervalMs: number, tick: () => void): () => void;
}

interface Kept {
  frame: Frame;
  /** Noted at the start, since the body's memory may be put to other use once the peer has had it. */
  bytes: number;
  written: (() => void) | undefined;
}

/**
 * A transport that outlives its connections. Frames are numbered by counting, modulo 2^32. On each new connection a
 * side says with which number it begins and sends all that it has kept, and the other skips what it has already. So
 * there is no handshake, and connections that cross or break half-way cannot lose or double a frame.
 */
export class ResumableTransport implements Transport {
  readonly pieceBytes: number;
  readonly #hooks: ResumeHooks;
  readonly #stallTicks: number;
  readonly #every: NonNullable<ResumeOptions['every']>;
  #connection: Transport | undefined;
  #receiver: TransportReceiver | undefined;
  #isClosed = false;
  #failure: VisorError | undefined;
  #stopTicks: (() => void) | undefined;

  readonly #kept: Kept[] = [];
  #keptBytes = 0;
  /** The number of the first frame in `#kept`. */
  #firstKept = 0;
  #quietTicks = 0;

  #received = 0;
  /** How many of the frames to come on this connection were had before. Undefined until it has said where it begins. */
  #repeats: number | undefined;
  #owedFrames = 0;
  #owedBytes = 0;

  constructor(first: Transport, hooks: ResumeHooks, { stallMs, every = everyUnref }: ResumeOptions = {}) {
    this.pieceBytes = first.pieceBytes;
    this.#connection = first;
    this.#hooks = hooks;
    this.#stallTicks = stallMs === undefined ? Number.POSITIVE_INFINITY : Math.max(3, Math.ceil(stallMs / TICK_MS));
    this.#every = every;
  }

  get bufferedBytes(): number {
    if (this.#connection === undefined || this.#keptBytes > MAX_UNACKNOWLEDGED_BYTES) return this.#keptBytes;
    return this.#connection.bufferedBytes;
  }

  /** Whether it has a connection that has not stalled. */
  get isSound(): boolean {
    return this.#connection !== undefined && this.#quietTicks < this.#stallTicks;
  }

  get isConnected(): boolean {
    return this.#connection !== undefined;
  }

  attach(receiver: TransportReceiver): void {
    this.#receiver = receiver;
    if (this.#connection) this.#begin(this.#connection);
    else queueMicrotask(() => receiver.ended(this.#failure ?? linkClosed('it was closed before it began')));
  }

  /** Goes on over this connection, and closes the one before it. */
  resume(connection: Transport): void {
    if (this.#isClosed) {
      connection.close();
      return;
    }
    this.#connection?.close();
    this.#connection = connection;
    if (this.#receiver) this.#begin(connection);
  }

  /** Gives up, and tells the link why. */
  fail(error: VisorError): void {
    if (this.#isClosed) return;
    this.#failure = error;
    this.close();
    this.#receiver?.ended(error);
  }

  write(frame: Frame, _give: boolean, written?: () => void): void {
    if (this.#isClosed) return;
    const kept = { frame, bytes: frameBytes(frame), written };
    this.#kept.push(kept);
    this.#keptBytes += kept.bytes;
    this.#send(kept);
    this.#keepTicking();
  }

  end(): void {
    this.#stop()?.end();
  }

  close(): void {
    this.#stop()?.close();
  }

  #stop(): Transport | undefined {
    if (this.#isClosed) return undefined;
    const connection = this.#connection;
    this.#isClosed = true;
    this.#connection = undefined;
    this.#kept.length = 0;
    this.#keptBytes = 0;
    this.#stopTicks?.();
    queueMicrotask(() => this.#hooks.closed?.());
    return connection;
  }

  #begin(connection: Transport): void {
    const receiver = this.#receiver as TransportReceiver;
    this.#repeats = undefined;
    this.#quietTicks = 0;
    connection.markInternal?.();
    connection.attach({
      heard: () => {
        this.#quietTicks = 0;
        receiver.heard();
      },
      frame: (frame) => connection === this.#connection && this.#receive(frame, receiver),
      drained: () => receiver.drained(),
      ended: (error) => connection === this.#connection && this.#lose(error),
    });
    connection.write(controlFrame(KIND.resume, 0, this.#firstKept), false);
    // The last acknowledgement may have been lost with the last connection.
    if (this.#received !== 0) this.#acknowledge();
    for (const kept of this.#kept) this.#send(kept);
  }

  #send(kept: Kept): void {
    this.#connection?.write(kept.frame, false, kept.written && (() => markWritten(kept)));
  }

  #receive(frame: Frame, receiver: TransportReceiver): void {
    if (frame.kind === KIND.resume && this.#repeats === undefined) {
      this.#repeats = (this.#received - frame.amount) | 0;
      if (this.#repeats < 0) this.fail(badFrame('the peer resumed past frames that never came'));
    } else if (this.#repeats === undefined) {
      this.fail(badFrame('the peer did not say where it resumes'));
    } else if (frame.kind === KIND.ack) {
      this.#forget((frame.amount - this.#firstKept) | 0, receiver);
    } else if (this.#repeats > 0) {
      this.#repeats--;
    } else {
      this.#received = (this.#received + 1) >>> 0;
      this.#owedBytes += frameBytes(frame);
      if (++this.#owedFrames >= ACK_FRAMES || this.#owedBytes >= ACK_BYTES) this.#acknowledge();
      else this.#keepTicking();
      receiver.frame(frame);
    }
  }

  #acknowledge(): void {
    this.#owedFrames = 0;
    this.#owedBytes = 0;
    this.#connection?.write(controlFrame(KIND.ack, 0, this.#received), false);
  }

  #forget(count: number, receiver: TransportReceiver): void {
    // Of two connections that crossed, the one that is used last may be the older.
    if (count < 0) return;
    if (count > this.#kept.length) {
      this.fail(badFrame('the peer acknowledged frames that were never sent'));
      return;
    }
    const arrived = this.#kept.splice(0, count);
    this.#firstKept = (this.#firstKept + count) >>> 0;
    for (const { bytes } of arrived) this.#keptBytes -= bytes;
    for (const kept of arrived) markWritten(kept);
    receiver.drained();
  }

  #lose(error: VisorError): void {
    if (error.code === 'BAD_FRAME') {
      this.fail(error);
      return;
    }
    this.#connection?.close();
    this.#connection = undefined;
    this.#hooks.broken(error.cause !== undefined);
  }

  #keepTicking(): void {
    if (this.#stopTicks === undefined) this.#stopTicks = this.#every(TICK_MS, () => this.#tick());
  }

  // It counts ticks and reads no clock, so a stall of this thread, however long, is one tick.
  #tick(): void {
    if (this.#owedFrames > 0) this.#acknowledge();
    if (this.#kept.length === 0) {
      this.#stopTicks?.();
      this.#stopTicks = undefined;
    } else if (this.#connection && ++this.#quietTicks === this.#stallTicks) this.#hooks.stalled?.();
  }
}

function markWritten(kept: Kept): void {
  const { written } = kept;
  kept.written = undefined;
  written?.();
}

function everyUnref(intervalMs: number, tick: () => void): () => void {
  const timer = markInternal(setInterval(tick, intervalMs)).unref();
  return () => clearInterval(timer);
}
