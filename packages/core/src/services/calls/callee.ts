import { types } from 'node:util';
import { Fifo } from '@taskvisor/scheduler';
import { decode, encode, LIMITS, type Message } from '@taskvisor/wire';
import type { Line } from '../../protocol.js';
import type { Around, ServiceCall } from '../call-options.js';
import {
  CALL_CHANNEL,
  CALL_LIMITS,
  type ToCaller,
  type ToHost,
  unknownMethod,
  unknownService,
} from './call-protocol.js';
import { catalogueOf, type MethodTable } from './method-table.js';
import { type Source, StreamSender } from './stream-sender.js';

/** What a host offers, the same to every caller. */
export interface Offer {
  services: Map<string, MethodTable>;
  around?: Around | undefined;
  /** Makes what was thrown fit to travel. */
  explain(thrown: unknown): Error;
}

type State = { kind: 'open' } | { kind: 'draining'; drained(): void } | { kind: 'closed' };

/** The host's end of one link: it runs the calls that come, in order, and answers them. */
export class Callee {
  private readonly line: Line;
  private readonly offer: Offer;
  /** Not released until they start, so the link's credit bounds them. */
  private readonly waiting = new Fifo<Message>();
  private readonly streams = new Map<number, StreamSender>();
  private running = 0;
  private unsentBytes = 0;
  private state: State = { kind: 'open' };

  constructor(line: Line, offer: Offer) {
    this.line = line;
    this.offer = offer;
    line.post(CALL_CHANNEL.calls, ['catalogue'] satisfies ToCaller, encode(catalogueOf(offer.services)));
  }

  receive(message: Message): void {
    const head = message.head as ToHost;
    if (head[0] === 'call') {
      this.waiting.push(message);
      this.startWaiting();
      return;
    }
    this.line.release(message);
    if (head[0] === 'credit') this.streams.get(head[1])?.credit(head[2], head[3]);
    else if (head[0] === 'cancel') this.streams.get(head[1])?.cancel();
  }

  /** Declines further calls, so that they can go elsewhere, and says when those that run have been answered. */
  drain(drained: () => void): void {
    if (this.state.kind !== 'open') return;
    this.state = { kind: 'draining', drained };
    this.line.post(CALL_CHANNEL.calls, ['closing'] satisfies ToCaller);
    this.startWaiting();
  }

  /** The link is gone. */
  close(): void {
    this.state = { kind: 'closed' };
    for (const stream of this.streams.values()) stream.cancel();
  }

  private startWaiting(): void {
    while (this.waiting.length > 0 && this.state.kind !== 'closed') {
      const isFull = this.running >= CALL_LIMITS.inFlight || this.unsentBytes >= LIMITS.unreadBytes;
      if (isFull && this.state.kind === 'open') return;
      const message = this.waiting.shift() as Message;
      const [, id, service, method] = message.head as Extract<ToHost, { 0: 'call' }>;
      this.line.release(message);
      if (this.state.kind === 'open') void this.answer(id, service, method, message.body);
      else this.reply(CALL_CHANNEL.calls, ['declined', id]);
    }
    if (this.state.kind === 'draining' && this.running === 0) this.state.drained();
  }

  private async answer(id: number, service: string, method: string, body: Uint8Array): Promise<void> {
    let channel: number = CALL_CHANNEL.calls;
    this.running++;
    try {
      let value = await this.invoke({ service, method, args: decode(body) as unknown[] });
      if (isSource(value)) {
        channel = CALL_CHANNEL.streams;
        value = await this.stream(id, value);
      }
      this.reply(channel, ['return', id], encode(value, 'result'));
    } catch (thrown) {
      this.reply(channel, ['throw', id], encode(this.offer.explain(thrown)));
    }
    this.running--;
    this.startWaiting();
  }

  private invoke(call: ServiceCall): unknown {
    const { services, around } = this.offer;
    const table = services.get(call.service);
    if (table === undefined) throw unknownService(call.service, services.keys());
    const method = table.get(call.method);
    if (method === undefined) throw unknownMethod(call.service, call.method, table.keys());
    return around ? around(call, async () => method.run(call.args)) : method.run(call.args);
  }

  private stream(id: number, source: Source): Promise<unknown> {
    const sender = new StreamSender(source, (body) => this.reply(CALL_CHANNEL.streams, ['yield', id], body));
    this.streams.set(id, sender);
    this.reply(CALL_CHANNEL.streams, ['open', id]);
    if (this.state.kind === 'closed') sender.cancel();
    return sender.run().finally(() => this.streams.delete(id));
  }

  /** While a caller does not read its answers, no more of its calls start. */
  private reply(channel: number, head: ToCaller, body?: Uint8Array): void {
    // A caller that sent such an id does not speak the protocol, and the id may not fit in a head.
    if (typeof head[1] !== 'number') return;
    if (this.unsentBytes >= LIMITS.unreadBytes) {
      // Calls are held back already, and `send` would overflow.
      this.line.post(channel, head, body);
      return;
    }
    const costBytes = LIMITS.messageOverheadBytes + (body?.length ?? 0);
    const sent = (): void => {
      this.unsentBytes -= costBytes;
      this.startWaiting();
    };
    this.unsentBytes += costBytes;
    this.line.send(channel, head, body).then(sent, sent);
  }
}

function isSource(value: unknown): value is Source {
  if (typeof value !== 'object' || value === null) return false;
  return Symbol.asyncIterator in value || types.isGeneratorObject(value);
}
