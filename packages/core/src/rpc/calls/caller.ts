import { decode, encode, LIMITS, type LinkMessage } from '@taskvisor/wire';
import type { Line } from '../../protocol/messages.js';
import type { Call } from './call.js';
import {
  CALL_CHANNEL,
  CALL_LIMITS,
  type Catalogue,
  decodeError,
  type FromHost,
  readToCaller,
  type ToHost,
} from './call-protocol.js';
import { StuckWatch } from './stuck-watch.js';

// A full link to a host without `cancel` is retired once so many of its places may never come free.
const CLOGGED_PLACES = 1024;

export interface CallerOwner {
  /** How long the host may send nothing, after a call has timed out, before it counts as stuck. */
  readonly silenceMs: number;
  stuck(silentMs: number): void;
  /** The caller was retired, and nobody waits for any of its calls. The link can be closed. */
  spent?(): void;
}

/** The calling end of one link: it numbers calls, and brings each its answers. */
export class Caller {
  readonly catalogue: Catalogue;
  /** Each is called once, when there is room for a call or the link takes no more. */
  readonly awaitingRoom = new Set<() => void>();
  private readonly line: Line;
  private readonly owner: CallerOwner;
  private readonly hostCancels: boolean;
  private readonly stall: StuckWatch;
  /** A call that nobody waits for any more keeps its place until the host has ended it. */
  private readonly calls = new Map<number, Call | undefined>();
  /** Those of them that have opened as streams, and are still wanted. */
  private readonly streams = new Set<number>();
  /** Those of them that nobody waits for, with the size of their arguments, which may still be queued in the link. */
  private readonly abandoned = new Map<number, number>();
  private abandonedBytes = 0;
  private lastId = 0;
  private probeId: number | undefined;
  private state: 'open' | 'closing' | 'retired' | 'lost' = 'open';

  /** `greeting` and `catalogue` are the head and the body of the host's first message. */
  constructor(line: Line, greeting: FromHost, catalogue: Uint8Array, owner: CallerOwner) {
    this.line = line;
    this.owner = owner;
    this.catalogue = decode(catalogue) as Catalogue;
    this.hostCancels = greeting.features?.includes('cancel') ?? false;
    this.stall = new StuckWatch(owner.silenceMs, { probe: () => this.probe(), stuck: (ms) => owner.stuck(ms) });
  }

  get isOpen(): boolean {
    return this.state === 'open';
  }

  /** Whether the host has yet to answer since a call to it timed out, or is far behind with such calls. */
  get isStalled(): boolean {
    return this.stall.isStalled || (this.hostCancels && this.abandonedBytes >= LIMITS.unreadBytes);
  }

  get load(): number {
    return this.calls.size + this.stall.penalty;
  }

  get hasRoom(): boolean {
    return !this.isFull && !this.isStalled;
  }

  send(call: Call): void {
    const id = ++this.lastId;
    this.line.post(CALL_CHANNEL.calls, ['call', id, call.owner.service, call.method] satisfies ToHost, call.body);
    this.calls.set(id, call);
    call.sent(this, id);
    this.checkClogged();
  }

  credit(id: number, values: number, bytes: number): void {
    this.line.post(CALL_CHANNEL.streams, ['credit', id, values, bytes] satisfies ToHost);
  }

  abandon(id: number, argumentBytes: number): void {
    if (this.calls.get(id) === undefined) return;
    this.calls.set(id, undefined);
    this.abandoned.set(id, argumentBytes);
    this.abandonedBytes += argumentBytes;
    // On another channel than its call, a cancel could arrive first.
    this.cancel(this.streams.delete(id) ? CALL_CHANNEL.streams : CALL_CHANNEL.calls, id);
    this.checkSpent();
    this.checkClogged();
  }

  timedOut(timeoutMs: number): void {
    if (this.isOpen) this.stall.timedOut(timeoutMs);
  }

  receive(message: LinkMessage): void {
    this.line.release(message);
    this.stall.heard();
    const { kind, id } = readToCaller(message);
    if (id === undefined) {
      if (kind === 'closing' && this.isOpen) this.state = 'closing';
    } else if (id === this.probeId) this.stall.stop();
    else this.receiveAnswer(kind, id, message.body);
    this.offerRoom();
  }

  /** Sends no more calls, and leaves those under way to finish. */
  retire(): void {
    if (this.state === 'lost') return;
    this.state = 'retired';
    this.stall.stop();
    this.checkSpent();
    this.offerRoom();
  }

  lose(cause: Error): void {
    this.state = 'lost';
    this.stall.stop();
    const calls = [...this.calls.values()];
    this.calls.clear();
    this.streams.clear();
    for (const call of calls) {
      if (call === undefined || call.hasEnded) continue;
      call.takenBack();
      call.owner.lost(call, cause);
    }
    this.offerRoom();
  }

  private get isFull(): boolean {
    return this.calls.size - (this.hostCancels ? this.streams.size : 0) >= CALL_LIMITS.inFlight;
  }

  private receiveAnswer(kind: FromHost['kind'], id: number, body: Uint8Array): void {
    const call = this.calls.get(id);
    if (kind === 'open') {
      this.open(id, call);
      return;
    }
    if (call) this.stall.answeredInTime();
    if (kind === 'yield') {
      call?.yielded(body);
      return;
    }
    if (!this.calls.delete(id)) return;
    this.streams.delete(id);
    if (call) this.conclude(call, kind, body);
    else this.forget(id);
    this.checkSpent();
  }

  private forget(id: number): void {
    this.abandonedBytes -= this.abandoned.get(id) ?? 0;
    this.abandoned.delete(id);
  }

  private open(id: number, call: Call | undefined): void {
    if (call === undefined) {
      // A host without `cancel` has ignored the one that came before the stream opened.
      this.cancel(CALL_CHANNEL.streams, id);
      return;
    }
    this.streams.add(id);
    call.opened();
    this.checkClogged();
  }

  private conclude(call: Call, kind: FromHost['kind'], body: Uint8Array): void {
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

  private cancel(channel: number, id: number): void {
    this.line.post(channel, ['cancel', id] satisfies ToHost);
  }

  /** A host that does not know the channel takes it for a call, and refuses it without running the user's code. */
  private probe(): void {
    this.probeId = ++this.lastId;
    this.line.post(CALL_CHANNEL.probes, ['call', this.probeId, '', 'then'] satisfies ToHost, encode([]));
  }

  /** Such a host counts places for each link, so a new link has room again. */
  private checkClogged(): void {
    if (this.hostCancels || !this.isOpen) return;
    if (this.isFull && this.abandoned.size + this.streams.size >= CLOGGED_PLACES) this.retire();
  }

  private checkSpent(): void {
    if (this.state === 'retired' && this.calls.size === this.abandoned.size) this.owner.spent?.();
  }

  private offerRoom(): void {
    if (this.awaitingRoom.size === 0) return;
    // One that took the room goes to the back, so proxies that share a link take turns.
    for (const wake of [...this.awaitingRoom]) {
      if (!this.hasRoom && this.isOpen) return;
      this.awaitingRoom.delete(wake);
      wake();
    }
  }
}
