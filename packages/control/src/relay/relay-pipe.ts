import type { Socket } from 'node:net';
import type { Subscription } from 'nats';
import type { Connection } from '../nats/connection.js';

// A NATS subscriber that falls behind slows all its publishers and is then cut off, so little may be on the way.
const WINDOW_BYTES = 2 * 1024 * 1024;
const PING_MS = 1000;
const MAX_QUIET_PINGS = 8;

/** A message is its kind, the bytes sent before it, the bytes taken from the other end, and then its own. */
const HEADER_BYTES = 13;
const KIND = { data: 0, end: 1, reset: 2 } as const;
const NOTHING = new Uint8Array(0);

/**
 * One end of a byte pipe through NATS, joined to a local socket. NATS may drop a message, and the pipe does not resend
 * it: it notices, and resets the socket. The link that runs through it then resumes on another.
 */
export class RelayPipe {
  private readonly subscription: Subscription;
  private readonly stopListening: () => void;
  private readonly timer = setInterval(() => this.tick(), PING_MS).unref();
  private readonly bytes = { sent: 0, takenThere: 0, received: 0, taken: 0, toldTaken: 0 };
  private quietPings = 0;
  private isOver = false;

  constructor(
    private readonly connection: Connection,
    private readonly socket: Socket,
    private readonly subjects: { own: string; other: string },
    private readonly onOver: () => void,
  ) {
    this.subscription = connection.nats.subscribe(subjects.own, {
      callback: (error, message) => (error ? this.reset() : this.receive(message.data)),
    });
    this.stopListening = connection.onChange(() => this.reset());
    const end = () => this.finish(KIND.end);
    socket
      .on('error', () => socket.destroy())
      .on('end', end)
      .on('close', end);
    if (socket.destroyed) queueMicrotask(end);
  }

  /** Begins to read the socket. */
  start(): void {
    this.socket.on('data', (chunk: Buffer) => {
      if (this.isOver) return;
      this.send(KIND.data, chunk);
      if (this.bytes.sent - this.bytes.takenThere >= WINDOW_BYTES) this.socket.pause();
    });
    this.socket.resume();
  }

  reset(): void {
    if (this.isOver) return;
    this.finish(KIND.reset);
    if (this.socket.connecting) this.socket.destroy();
    else if (!this.socket.destroyed) this.socket.resetAndDestroy();
  }

  /** Stops, and leaves the socket to its owner. */
  finish(kind: number = KIND.reset): void {
    if (this.isOver) return;
    this.isOver = true;
    clearInterval(this.timer);
    this.stopListening();
    this.send(kind);
    this.subscription.unsubscribe();
    this.onOver();
  }

  private receive(data: Uint8Array): void {
    const { bytes, socket } = this;
    const message = Buffer.from(data.buffer, data.byteOffset, data.length);
    const isInTurn = message.length >= HEADER_BYTES && message.readUIntBE(1, 6) === bytes.received;
    if (this.isOver) return;
    if (!isInTurn || message[0] === KIND.reset || bytes.received - bytes.taken > 2 * WINDOW_BYTES) {
      this.reset();
      return;
    }
    if (message[0] === KIND.end) {
      this.finish(KIND.end);
      socket.end().resume();
      return;
    }
    this.quietPings = 0;
    const wasFull = bytes.sent - bytes.takenThere >= WINDOW_BYTES;
    bytes.takenThere = message.readUIntBE(7, 6);
    if (wasFull && bytes.sent - bytes.takenThere < WINDOW_BYTES) socket.resume();
    const count = message.length - HEADER_BYTES;
    if (count === 0) return;
    bytes.received += count;
    socket.write(message.subarray(HEADER_BYTES), (error) => {
      if (error || this.isOver) return;
      bytes.taken += count;
      if (bytes.taken - bytes.toldTaken >= WINDOW_BYTES / 4) this.send(KIND.data);
    });
  }

  private send(kind: number, payload: Uint8Array = NOTHING): void {
    const { bytes } = this;
    const message = Buffer.allocUnsafe(HEADER_BYTES + payload.length);
    message[0] = kind;
    message.writeUIntBE(bytes.sent, 1, 6);
    message.writeUIntBE(bytes.taken, 7, 6);
    message.set(payload, HEADER_BYTES);
    bytes.sent += payload.length;
    bytes.toldTaken = bytes.taken;
    try {
      this.connection.nats.publish(this.subjects.other, message);
    } catch {
      this.reset();
    }
  }

  // An empty message shows that this end lives, and that nothing before it was lost.
  private tick(): void {
    if (++this.quietPings > MAX_QUIET_PINGS) this.reset();
    else this.send(KIND.data);
  }
}
