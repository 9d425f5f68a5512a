import { types } from 'node:util';
import { Fifo } from '@taskvisor/base';
import { decode, encode, LIMITS, type LinkMessage } from '@taskvisor/wire';
import type { Line } from '../../protocol/messages.js';
import type { Around, ServiceCall } from '../call-options.js';
import { HostedCall } from '../call-signal.js';
import {
  type AnswerKind,
  CALL_CHANNEL,
  CALL_LIMITS,
  HOST_FEATURES,
  type IncomingCall,
  readToHost,
  type ToCaller,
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
  private readonly waiting = new Fifo<IncomingCall>();
  /** The ids of those of them that were cancelled. */
  private readonly unwanted = new Set<number>();
  /** Calls whose promises are pending. One that is cancelled leaves at once, since its method may never return. */
  private readonly running = new Map<number, HostedCall>();
  private readonly streams = new Map<number, { call: HostedCall; sender: StreamSender }>();
  private unsentBytes = 0;
  /** How long methods have run since the last pause. */
  private busyMs = 0;
  private pace: 'idle' | 'starting' | 'paused' = 'idle';
  private state: State = { kind: 'open' };

  constructor(line: Line, offer: Offer) {
    this.line = line;
    this.offer = offer;
    line.post(CALL_CHANNEL.calls, ['catalogue', HOST_FEATURES] satisfies ToCaller, encode(catalogueOf(offer.services)));
  }

  receive(message: LinkMessage): void {
    const head = readToHost(message);
    if (head?.kind === 'call' && message.channel !== CALL_CHANNEL.probes) {
      this.waiting.push(head);
      this.startWaiting();
      return;
    }
    this.line.release(message);
    if (head?.kind === 'credit') this.streams.get(head.id)?.sender.credit(head.values, head.bytes);
    else if (head?.kind === 'cancel') this.cancel(head.id);
    else if (head?.kind === 'call') this.reply(CALL_CHANNEL.probes, 'declined', head.id);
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
    for (const id of [...this.running.keys(), ...this.streams.keys()]) {
      this.leave(id, 'The connection to the caller was closed.');
    }
  }

  private cancel(id: number): void {
    const oldest = this.waiting.first();
    if (oldest === undefined || id < oldest.id) this.leave(id, 'The caller no longer waits for this call.');
    else if (this.unwanted.size < this.waiting.length) this.unwanted.add(id);
  }

  private leave(id: number, why: string): void {
    const stream = this.streams.get(id);
    const call = stream?.call ?? this.running.get(id);
    call?.callerLeft(why);
    stream?.sender.cancel();
    if (!this.running.delete(id)) return;
    this.reply(CALL_CHANNEL.calls, 'return', id, encode(undefined));
    this.startWaiting();
  }

  private startWaiting(): void {
    if (this.pace !== 'idle') return;
    this.pace = 'starting';
    try {
      while (this.waiting.length > 0 && this.canStart()) this.start(this.waiting.shift() as IncomingCall);
    } finally {
      this.pace = 'idle';
    }
    if (this.busyMs >= CALL_LIMITS.sliceMs) this.pause();
    else if (this.state.kind === 'draining' && this.running.size + this.streams.size === 0) this.state.drained();
  }

  private canStart(): boolean {
    if (this.state.kind === 'closed' || this.busyMs >= CALL_LIMITS.sliceMs) return false;
    if (this.state.kind === 'draining') return true;
    return this.running.size < CALL_LIMITS.inFlight && this.unsentBytes < LIMITS.unreadBytes;
  }

  /** Without it, a backlog of synchronous calls is answered only at its end, and the host looks stuck until then. */
  private pause(): void {
    this.pace = 'paused';
    this.busyMs = 0;
    setImmediate(() => {
      this.pace = 'idle';
      this.startWaiting();
    });
  }

  private start({ id, service, method, message }: IncomingCall): void {
    this.line.release(message);
    if (this.unwanted.delete(id) || this.state.kind !== 'open') {
      this.reply(CALL_CHANNEL.calls, 'declined', id);
      return;
    }
    const startMs = performance.now();
    const call = new HostedCall();
    try {
      const value = this.invoke(call, { service, method, args: decode(message.body) as unknown[] });
      if (isThenable(value)) this.follow(id, call, value);
      else this.answer(id, call, value);
    } catch (thrown) {
      this.refuse(CALL_CHANNEL.calls, id, thrown);
    }
    this.busyMs += performance.now() - startMs;
  }

  private invoke(hosted: HostedCall, call: ServiceCall): unknown {
    const { services, around } = this.offer;
    const table = services.get(call.service);
    if (table === undefined) throw unknownService(call.service, services.keys());
    const method = table.get(call.method);
    if (method === undefined) throw unknownMethod(call.service, call.method, table.keys());
    const run = (): unknown => hosted.enter(() => method.run(call.args));
    return around ? hosted.enter(() => around(call, async () => run())) : run();
  }

  /** Apart from `start`, so that a promise which never settles does not keep the arguments. */
  private follow(id: number, call: HostedCall, promise: PromiseLike<unknown>): void {
    this.running.set(id, call);
    Promise.resolve(promise).then(
      (value) => {
        this.running.delete(id);
        this.answer(id, call, value);
        this.startWaiting();
      },
      (thrown) => {
        if (this.running.delete(id)) this.refuse(CALL_CHANNEL.calls, id, thrown);
        this.startWaiting();
      },
    );
  }

  private answer(id: number, call: HostedCall, value: unknown): void {
    try {
      if (isSource(value)) this.stream(id, call, value);
      else if (!call.hasCallerLeft) this.reply(CALL_CHANNEL.calls, 'return', id, encode(value, 'result'));
    } catch (thrown) {
      if (!call.hasCallerLeft) this.refuse(CALL_CHANNEL.calls, id, thrown);
    }
  }

  private stream(id: number, call: HostedCall, source: Source): void {
    const sender = new StreamSender(source, (body) => this.reply(CALL_CHANNEL.streams, 'yield', id, body));
    if (call.hasCallerLeft) {
      sender.cancel();
      return;
    }
    this.streams.set(id, { call, sender });
    this.reply(CALL_CHANNEL.streams, 'open', id);
    void this.finishStream(id, sender.run(call));
  }

  private async finishStream(id: number, outcome: Promise<unknown>): Promise<void> {
    try {
      this.reply(CALL_CHANNEL.streams, 'return', id, encode(await outcome, 'result'));
    } catch (thrown) {
      this.refuse(CALL_CHANNEL.streams, id, thrown);
    }
    this.streams.delete(id);
    this.startWaiting();
  }

  private refuse(channel: number, id: number, thrown: unknown): void {
    this.reply(channel, 'throw', id, encode(this.offer.explain(thrown)));
  }

  /** While a caller does not read its answers, no more of its calls start. */
  private reply(channel: number, kind: AnswerKind, id: number, body?: Uint8Array): void {
    // A caller that sent such an id does not speak the protocol, and the id may not fit in a head.
    if (typeof id !== 'number') return;
    const head: ToCaller = [kind, id];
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

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
}

function isSource(value: unknown): value is Source {
  if (typeof value !== 'object' || value === null) return false;
  return Symbol.asyncIterator in value || types.isGeneratorObject(value);
}
