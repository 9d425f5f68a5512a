import { VisorError } from '@taskvisor/base';
import { describeBytes, NO_BYTES } from '../bytes.js';
import { LIMITS } from '../limits.js';
import { encode } from '../values/encode.js';
import { encodePlain } from '../values/plain.js';
import { tooLarge } from '../values/refusals.js';
import { badFrame, controlFrame, type Frame, KIND } from './frame.js';
import { InboundChannel } from './inbound-channel.js';
import { type LinkMessage, ReceivedMessage } from './message.js';
import { OutboundChannel, Outgoing } from './outbound-channel.js';
import { SilenceWatch } from './silence-watch.js';
import { linkClosed, type Transport } from './transport.js';

/** How a link reports to its owner. Neither is called from inside one of the link's methods. */
export interface LinkHandlers {
  /** Each message must be released, now or later. Throwing aborts the link. */
  message(message: LinkMessage): void;
  /** Called once, last. There is an error unless the close was orderly. */
  closed(error: VisorError | undefined): void;
}

/** The options of a link. */
export interface LinkOptions {
  /** Ping the peer, and close with LINK_SILENT when nothing arrives for so long. Without it, there is no limit. */
  silenceMs?: number | undefined;
}

/** The options of one send. */
export interface SendOptions {
  /** Rejects the send. The message still arrives if all of it was already being written. */
  signal?: AbortSignal | undefined;
  /** The caller will not use the body again, so its buffer may be transferred. */
  give?: boolean | undefined;
}

type State =
  | { kind: 'open' }
  | { kind: 'draining' | 'ending'; deadline: NodeJS.Timeout }
  | { kind: 'closed'; error: VisorError | undefined };

// Enough to keep a socket busy, and little for a message on another channel to wait behind.
const TRANSPORT_BUFFER_BYTES = 1024 * 1024;

/** Messages to and from one peer, on channels that each have their own order and their own credit. */
export class Link {
  readonly #transport: Transport;
  readonly #handlers: LinkHandlers;
  readonly #silence: SilenceWatch | undefined;
  readonly #inbound: (InboundChannel | undefined)[] = [];
  readonly #outbound: (OutboundChannel | undefined)[] = [];
  /** The channels that can write, in the order of their turns. */
  readonly #turns: OutboundChannel[] = [];
  #unfinishedSends = new Set<(error: unknown) => void>();
  #state: State = { kind: 'open' };

  constructor(transport: Transport, handlers: LinkHandlers, { silenceMs }: LinkOptions = {}) {
    this.#transport = transport;
    this.#handlers = handlers;
    if (silenceMs !== undefined) {
      this.#silence = new SilenceWatch(silenceMs, {
        ping: () => this.#writePingOrPong(KIND.ping),
        silent: () => this.abort(linkSilent(silenceMs)),
      });
    }
    transport.attach({
      heard: () => this.#silence?.heard(),
      frame: (frame) => this.#receive(frame),
      drained: () => this.#pump(),
      ended: (error) => this.abort(error),
    });
  }

  /** What was sent or posted and has not yet left the process. */
  get queuedBytes(): number {
    if (this.#state.kind === 'closed') return 0;
    return this.#outbound.reduce((sum, channel) => sum + (channel?.queuedBytes ?? 0), this.#transport.bufferedBytes);
  }

  /** Whether the peer can send no more on this channel until something is released. */
  isStarved(channel: number): boolean {
    return this.#inbound[channel]?.isStarved ?? false;
  }

  /**
   * Resolves once the whole message has left this process or thread. The body must not change until then.
   * Rejects with LINK_CLOSED, SEND_OVERFLOW or the signal's reason.
   */
  send(channel: number, head: unknown, body: Uint8Array = NO_BYTES, options: SendOptions = {}): Promise<void> {
    return new Promise((resolve, reject) => {
      const { signal, give = false } = options;
      signal?.throwIfAborted();
      if (this.#state.kind !== 'open') throw this.#closedError();
      const outbound = this.#outboundChannel(channel);
      if (outbound.unfinishedBytes >= LIMITS.unfinishedSendBytes) throw sendOverflow(outbound.unfinishedBytes);
      const message = outgoing(head, body, give);

      const settle = (): void => {
        if (this.#unfinishedSends.delete(fail)) outbound.unfinishedBytes -= message.costBytes;
        // An old set would get its next table in the old generation, which costs far more to collect.
        if (this.#unfinishedSends.size === 0) this.#unfinishedSends = new Set();
        signal?.removeEventListener('abort', cancel);
      };
      const fail = (error: unknown): void => {
        settle();
        reject(error);
      };
      const cancel = (): void => {
        fail(signal?.reason);
        outbound.cancel(message);
        this.#pump();
      };
      message.written = () => {
        settle();
        resolve();
      };
      message.failed = fail;
      this.#unfinishedSends.add(fail);
      outbound.unfinishedBytes += message.costBytes;
      signal?.addEventListener('abort', cancel);
      outbound.push(message);
      this.#offerTurn(outbound);
    });
  }

  /** Like `send`, with no promise, for callers that bound their own traffic. Does nothing on a closed link. */
  post(channel: number, head: unknown, body: Uint8Array = NO_BYTES, give = false): void {
    if (this.#state.kind !== 'open') return;
    const outbound = this.#outboundChannel(channel);
    outbound.push(outgoing(head, body, give));
    this.#offerTurn(outbound);
  }

  /** Rejects with `error` the sends on a channel that have not begun, which then never arrive. Gives their number. */
  withdraw(channel: number, error: Error): number {
    const messages = this.#outbound[channel]?.withdraw() ?? [];
    for (const message of messages) message.failed?.(error);
    this.#pump();
    return messages.length;
  }

  /** Says that a message has been dealt with, so that the peer may send more. */
  release(message: LinkMessage): void {
    if (!(message instanceof ReceivedMessage)) throw new Error('a link releases the very object that it delivered');
    this.#inbound[message.channel]?.release(message);
    this.#returnCredit(message.channel);
  }

  /** Writes what is queued, for at most `LIMITS.closeMs`, and closes. No more messages are delivered. */
  close(): void {
    if (this.#state.kind !== 'open') return;
    const giveUp = (): void => this.abort(linkClosed('the peer did not take the last messages in time'));
    this.#state = { kind: 'draining', deadline: setTimeout(giveUp, LIMITS.closeMs) };
    this.#pump();
  }

  /** Closes at once, and drops what is queued. */
  abort(error?: VisorError): void {
    if (this.#state.kind === 'closed') return;
    this.#finish(error ?? linkClosed('this side aborted it'));
    this.#transport.close();
  }

  #outboundChannel(channel: number): OutboundChannel {
    const known = this.#outbound[channel];
    if (known !== undefined) return known;
    if (!Number.isInteger(channel) || channel < 0 || channel >= LIMITS.channels) {
      throw new Error(`a link has no channel ${channel}`);
    }
    const created = new OutboundChannel(channel, this.#transport);
    this.#outbound[channel] = created;
    return created;
  }

  #offerTurn(outbound: OutboundChannel): void {
    if (!this.#turns.includes(outbound)) this.#turns.push(outbound);
    this.#pump();
  }

  #pump(): void {
    try {
      while (this.#turns.length > 0 && this.#transport.bufferedBytes < TRANSPORT_BUFFER_BYTES) {
        const outbound = this.#turns.shift() as OutboundChannel;
        if (outbound.isReady) outbound.writeFrame();
        if (outbound.isReady) this.#turns.push(outbound);
      }
    } catch (cause) {
      this.abort(linkClosed('a message could not be written', cause));
    }
    if (this.#state.kind === 'draining' && this.#outbound.every((channel) => !channel?.queuedBytes)) {
      this.#state = { kind: 'ending', deadline: this.#state.deadline };
      this.#transport.write(controlFrame(KIND.end), false, () => {
        this.#finish(undefined);
        this.#transport.end();
      });
    }
  }

  #receive(frame: Frame): void {
    if (this.#state.kind === 'closed') return;
    try {
      if (frame.kind <= KIND.cancel) this.#receivePart(frame);
      else if (frame.kind === KIND.credit) {
        const outbound = this.#outboundChannel(frame.channel);
        outbound.addCredit(frame.amount);
        this.#offerTurn(outbound);
      } else if (frame.kind === KIND.ping) this.#writePingOrPong(KIND.pong);
      else if (frame.kind === KIND.end) {
        this.#finish(undefined);
        this.#transport.close();
      } else if (frame.kind !== KIND.pong) throw badFrame(`a frame is of the unknown kind ${frame.kind}`);
    } catch (error) {
      this.abort(error instanceof VisorError ? error : linkClosed('a message could not be received', error));
    }
  }

  #receivePart(frame: Frame): void {
    const inbound = this.#inbound[frame.channel] ?? new InboundChannel();
    this.#inbound[frame.channel] = inbound;
    const message = inbound.accept(frame);
    if (message !== undefined && this.#state.kind !== 'open') inbound.release(message);
    this.#returnCredit(frame.channel);
    if (message === undefined || this.#state.kind !== 'open') return;
    try {
      this.#handlers.message(message);
    } catch (cause) {
      this.abort(linkClosed('a message could not be handled', cause));
    }
  }

  #returnCredit(channel: number): void {
    const creditBytes = this.#inbound[channel]?.takeCredit() ?? 0;
    if (creditBytes > 0) this.#writeControl(controlFrame(KIND.credit, channel, creditBytes));
  }

  #writePingOrPong(kind: number): void {
    // Behind a full buffer a ping or pong proves nothing that the data does not, and they would pile up for a peer that
    // does not read.
    if (this.#transport.bufferedBytes < TRANSPORT_BUFFER_BYTES) this.#writeControl(controlFrame(kind));
  }

  #writeControl(frame: Frame): void {
    if (this.#state.kind === 'open' || this.#state.kind === 'draining') this.#transport.write(frame, false);
  }

  #finish(error: VisorError | undefined): void {
    if (this.#state.kind === 'closed') return;
    if (this.#state.kind !== 'open') clearTimeout(this.#state.deadline);
    this.#state = { kind: 'closed', error };
    this.#silence?.stop();
    this.#inbound.length = 0;
    this.#outbound.length = 0;
    this.#turns.length = 0;
    queueMicrotask(() => {
      try {
        this.#handlers.closed(error);
      } catch (thrown) {
        // There is no link left to abort, and one peer must not end the process.
        process.emitWarning(thrown instanceof Error ? thrown : String(thrown));
      }
    });
    if (this.#unfinishedSends.size === 0) return;
    const closedError = this.#closedError();
    for (const fail of this.#unfinishedSends) fail(closedError);
  }

  #closedError(): VisorError {
    const error = this.#state.kind === 'closed' ? this.#state.error : undefined;
    if (error === undefined) return linkClosed('one of its sides ended it');
    return error.code === 'LINK_CLOSED' ? error : linkClosed('it failed', error);
  }
}

function outgoing(head: unknown, body: Uint8Array, give: boolean): Outgoing {
  const headBytes = encodePlain(head) ?? encode(head, 'head');
  if (headBytes.length > LIMITS.headBytes) throw tooLarge('the head of a message', headBytes.length, LIMITS.headBytes);
  if (body.length > LIMITS.bodyBytes) throw tooLarge('the body of a message', body.length, LIMITS.bodyBytes);
  return new Outgoing(headBytes, body, give);
}

function linkSilent(silenceMs: number): VisorError {
  return new VisorError(
    'LINK_SILENT',
    `Nothing has come from the peer for ${silenceMs} ms. Check that its host is up and the network reaches it.`,
  );
}

function sendOverflow(unfinishedBytes: number): VisorError {
  return new VisorError(
    'SEND_OVERFLOW',
    `Earlier sends of ${describeBytes(unfinishedBytes)} are still waiting, and the limit is ` +
      `${describeBytes(LIMITS.unfinishedSendBytes)}. Await each send before you start more.`,
  );
}
