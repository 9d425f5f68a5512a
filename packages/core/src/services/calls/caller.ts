import { decode, type Message } from '@taskvisor/wire';
import type { Line } from '../../protocol.js';
import type { Call } from './call.js';
import { CALL_CHANNEL, CALL_LIMITS, type Catalogue, decodeError, type ToCaller, type ToHost } from './call-protocol.js';

/** The calling end of one link: it numbers calls, and brings each its answers. */
export class Caller {
  readonly catalogue: Catalogue;
  /** Each is called once, when a call ends or the link does. */
  readonly awaitingRoom = new Set<() => void>();
  private readonly line: Line;
  /** A call that nobody waits for any more keeps its place until the host is done with it. */
  private readonly calls = new Map<number, Call | undefined>();
  private lastId = 0;
  private state: 'open' | 'closing' | 'lost' = 'open';

  constructor(line: Line, catalogue: Catalogue) {
    this.line = line;
    this.catalogue = catalogue;
  }

  get isOpen(): boolean {
    return this.state === 'open';
  }

  get load(): number {
    return this.calls.size;
  }

  get isFull(): boolean {
    return this.calls.size >= CALL_LIMITS.inFlight;
  }

  send(call: Call): void {
    const id = ++this.lastId;
    this.line.post(CALL_CHANNEL.calls, ['call', id, call.owner.service, call.method] satisfies ToHost, call.body);
    this.calls.set(id, call);
    call.sent(this, id);
  }

  credit(id: number, values: number, bytes: number): void {
    this.steer(['credit', id, values, bytes]);
  }

  abandon(id: number, isStream: boolean): void {
    if (!this.calls.has(id)) return;
    this.calls.set(id, undefined);
    if (isStream) this.steer(['cancel', id]);
  }

  receive(message: Message): void {
    this.line.release(message);
    const [kind, id] = message.head as ToCaller;
    if (id === undefined) {
      if (kind === 'closing' && this.state === 'open') this.state = 'closing';
      this.offerRoom();
      return;
    }
    const call = this.calls.get(id);
    if (kind === 'yield') call?.yielded(message.body);
    else if (kind === 'open' && call) call.opened();
    else if (kind === 'open') this.steer(['cancel', id]);
    else {
      this.calls.delete(id);
      if (call) this.conclude(call, kind, message.body);
      this.offerRoom();
    }
  }

  lose(cause: Error): void {
    this.state = 'lost';
    const calls = [...this.calls.values()];
    this.calls.clear();
    for (const call of calls) {
      if (call === undefined || call.hasEnded) continue;
      call.takenBack();
      call.owner.lost(call, cause);
    }
    this.offerRoom();
  }

  private conclude(call: Call, kind: ToCaller[0], body: Uint8Array): void {
    if (kind === 'declined') {
      call.takenBack();
      call.owner.declined(call);
      return;
    }
    try {
      if (kind === 'return') call.end({ ok: true, value: decode(body) });
      else call.fail(decodeError(body));
    } catch (error) {
      call.fail(error as Error);
    }
  }

  private steer(head: ToHost): void {
    this.line.post(CALL_CHANNEL.streams, head);
  }

  private offerRoom(): void {
    if (this.awaitingRoom.size === 0) return;
    // One that took the room goes to the back, so proxies that share a link take turns.
    for (const wake of [...this.awaitingRoom]) {
      if (this.isFull && this.isOpen) return;
      this.awaitingRoom.delete(wake);
      wake();
    }
  }
}
