import {
  abortError,
  checkOptions,
  checkValue,
  DURATION,
  isRecord,
  markInternal,
  type Rule,
  SIGNAL,
  show,
  VisorError,
} from '@taskvisor/base';
import { decode, encode, LIMITS } from '@taskvisor/wire';
import { type ReceiveOptions, SYSTEM_TYPES } from '../definitions/members.js';
import { CHANNEL } from '../protocol/messages.js';
import { SpinWait } from '../protocol/spin-wait.js';
import type { StoreUse } from '../state/store-use.js';
import type { Waiting } from './deadlock.js';
import { type DeadlockVerdict, endedError, type Failed } from './group-protocol.js';
import { type Envelope, Mailbox } from './mailbox.js';
import { Peer, type PeerListener } from './peer.js';
import { type Wait, Waits } from './waits.js';

/** How often a member looks at what it waits for. */
export const TICK_MS = 500;

const MAX_TYPE_LENGTH = 1024;
const SYSTEM = new Set<string>(SYSTEM_TYPES);

/** A type that no message has. The master waits for it in `done()`, so as to notice a full mailbox. */
export const NO_MESSAGE = '';

export interface Received {
  type: string;
  from: number;
  body: unknown;
}

/** Sending and receiving, which the master and the agents of a group do alike. */
export class Exchange {
  readonly id: number;
  readonly size: number;
  /** By id. This member's own place is empty. */
  readonly peers: (Peer | undefined)[];
  readonly others: Peer[];
  readonly storeUse: StoreUse;
  readonly mailbox = new Mailbox();
  /** The earliest failure that this member knows of. */
  first: Failed | undefined;
  /** An agent's `self.signal`. */
  shutdownSignal: AbortSignal | undefined;

  private readonly waits: Waits;
  private readonly spinWait = new SpinWait();
  private readonly timer: NodeJS.Timeout;
  private readonly member: Rule;
  private readonly receiveRules: Record<keyof ReceiveOptions, Rule>;
  /** Of the unread messages that this member has given itself. */
  private ownBytes = 0;
  private isRetired = false;
  private closedBy: Error | undefined;

  constructor(id: number, size: number, listener: PeerListener, storeUse: StoreUse) {
    this.id = id;
    this.size = size;
    this.storeUse = storeUse;
    this.waits = new Waits(id);
    this.peers = Array.from({ length: size + 1 }, (_, other) => (other === id ? undefined : new Peer(other, listener)));
    this.others = this.peers.filter((peer) => peer !== undefined);
    this.member = {
      accepts: (value) => Number.isInteger(value) && (value as number) >= 0 && (value as number) <= size,
      expected: `the id of a member: 0 for the master, or 1 to ${size}`,
    };
    const timeout = { accepts: (value: unknown) => value === 0 || DURATION.accepts(value), expected: 'milliseconds' };
    this.receiveRules = { from: this.member, timeout, signal: SIGNAL };
    this.timer = setInterval(() => {
      for (const peer of this.others) peer.checkSends();
      listener.tick();
    }, TICK_MS);
    markInternal(this.timer).unref();
  }

  /** Changes whenever this member sends, receives, reads or begins to wait, and when another is gone. */
  get version(): number {
    const own = this.waits.added + this.waits.reads;
    return this.others.reduce((sum, peer) => sum + peer.version + Number(peer.isGone), own);
  }

  /** Whether a wait of this member could end with no help from the others' code. */
  get isBusy(): boolean {
    const mayEnd = ({ timeout, signal }: Wait): boolean =>
      timeout !== undefined || (signal !== undefined && signal !== this.shutdownSignal);
    const isSending = (peer: Peer): boolean => peer.isSending(CHANNEL.notices) || peer.isSending(CHANNEL.parts);
    return this.waits.list().some(mayEnd) || this.others.some(isSending);
  }

  /** Its unfinished sends and receives, each kind once. */
  waiting(): Waiting[] {
    const receives = new Map<string, Waiting>();
    for (const { type, from } of this.waits.list()) {
      receives.set(
        JSON.stringify([type, from]),
        type === NO_MESSAGE ? { kind: 'done' } : { kind: 'receive', type, from },
      );
    }
    const receivers = this.others.filter((peer) => peer.isSending(CHANNEL.messages));
    return [...receivers.map(({ id }): Waiting => ({ kind: 'send', to: id })), ...receives.values()];
  }

  /** Does this member's part in ending a deadlock. */
  breakDeadlock({ victims, error }: DeadlockVerdict): void {
    if (!victims.ids.includes(this.id)) return;
    if (victims.kind === 'receive') this.waits.rejectWhere(() => error);
    else for (const peer of this.others) peer.withdraw(error);
  }

  /** The methods that users get. */
  api(): Record<string | symbol, unknown> {
    return {
      id: this.id,
      size: this.size,
      send: (to: number, type: string, body: unknown) => this.send(to, type, body),
      broadcast: (type: string, body: unknown) => this.broadcast(type, body),
      receive: (type?: string | ReceiveOptions, options?: ReceiveOptions) =>
        isRecord(type) ? this.receive(undefined, type) : this.receive(type as string | undefined, options),
      [Symbol.asyncIterator]: () => this.iterate(),
    };
  }

  deliver(envelope: Envelope): void {
    this.storeUse.cacheNews.heard++;
    this.spinWait.heard();
    if (!this.waits.offer(envelope)) this.mailbox.add(envelope);
  }

  /** Records how far a peer has ended, and rejects the waits that can therefore never end. */
  review(peer: Peer): void {
    const { ending } = peer;
    // A closed link tells of an end before the master tells its cause.
    if (this.first?.id === peer.id && ending?.error) this.first = ending.first ?? { id: peer.id, error: ending.error };
    this.first ??= ending?.first ?? (ending?.error && { id: peer.id, error: ending.error });
    if (peer.isOver) this.waits.rejectWhere((wait) => this.endedErrorFor(wait));
  }

  rejectBlockedWaits(): void {
    this.waits.rejectBlocked(({ type, from }, isBlocked) => {
      if (type === NO_MESSAGE) return this.others.find(isBlocked);
      if (type !== undefined && type !== 'stopped' && SYSTEM.has(type)) return undefined;
      const senders = this.others.filter((peer) => (from === undefined || from === peer.id) && !peer.isOver);
      return senders.every(isBlocked) ? senders[0] : undefined;
    });
  }

  /** What is already in the mailbox can still be read. */
  close(error: Error): void {
    this.closedBy ??= error;
    this.waits.rejectWhere(() => error);
    this.stopTimer();
  }

  /** An agent's function is over. What it left running can neither send nor receive, and is not told: it is about to end. */
  retire(): void {
    this.isRetired = true;
    this.waits.forget();
  }

  stopTimer(): void {
    clearInterval(this.timer);
  }

  /** Resolves with the oldest match. Nothing about it is checked. */
  wait(type: string | undefined, { from, timeout, signal }: ReceiveOptions): Promise<Received | undefined> {
    return new Promise((resolve, reject) => {
      if (this.isRetired) return;
      if (signal?.aborted) throw abortError(signal.reason);
      const read = (envelope: Envelope | undefined): void => {
        if (envelope) this.waits.reads++;
        resolve(envelope && { type: envelope.type, from: envelope.from, body: envelope.open() });
      };
      const envelope = this.mailbox.take(type, from);
      if (envelope) return read(envelope);
      const wait: Wait = { type, from, timeout, signal, resolve: read, reject };
      const failure = this.closedBy ?? this.endedErrorFor(wait);
      if (failure) throw failure;
      this.waits.add(wait);
      this.spinWait.expect();
      // Without a link, its end could go unnoticed while the master is busy.
      if (from !== undefined) this.peers[from]?.dial();
    });
  }

  private receive(type: string | undefined, options: ReceiveOptions | undefined): Promise<Received | undefined> {
    try {
      if (type !== undefined) checkType(type);
      checkOptions('receive', options, this.receiveRules);
      return this.wait(type, options ?? {});
    } catch (error) {
      return Promise.reject(error);
    }
  }

  private async *iterate(): AsyncGenerator<Received> {
    this.waits.iterators++;
    try {
      for (;;) yield (await this.wait(undefined, {})) as Received;
    } catch (error) {
      if ((error as VisorError).code !== 'AGENT_ENDED') throw error;
    } finally {
      this.waits.iterators--;
    }
  }

  private endedErrorFor({ type, from, timeout }: Wait): Error | undefined {
    if (from !== undefined) {
      const peer = this.peers[from];
      const cannotEnd = type === 'undelivered' ? peer?.isClosed : peer?.isOver;
      return peer && cannotEnd ? (peer.unreachable ?? endedError(from, peer.ending, this.first)) : undefined;
    }
    // An agent can always still hear from the master.
    const cannotEnd = this.id === 0 && timeout === undefined && this.others.every((peer) => peer.isClosed);
    return cannotEnd ? endedError(undefined, undefined, this.first) : undefined;
  }

  private send(to: number, type: string, body: unknown): Promise<void> {
    try {
      checkValue('The receiver of send()', to, this.member);
      return this.post(to, type, this.encodeBody(type, body), true);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  private async broadcast(type: string, body: unknown): Promise<void> {
    const bytes = this.encodeBody(type, body);
    await Promise.all(this.others.map(async ({ id }) => id > 0 && this.post(id, type, bytes, false)));
  }

  private encodeBody(type: string, body: unknown): Uint8Array {
    if (this.closedBy) throw this.closedBy;
    checkType(type);
    if (SYSTEM.has(type)) {
      throw new VisorError('BAD_MESSAGE_TYPE', `"${type}" is the type of a system message. Give yours another name.`);
    }
    return encode(body, 'body');
  }

  private post(to: number, type: string, bytes: Uint8Array, give: boolean): Promise<void> {
    if (this.isRetired) return new Promise(() => {});
    const peer = this.peers[to];
    if (peer && !peer.hasEnded) {
      return peer.send(CHANNEL.messages, type, bytes, give, () => {
        if (!this.isRetired) this.bounce(peer, type);
      });
    }
    if (peer) this.bounce(peer, type);
    else this.deliverOwn(type, this.id, bytes);
    return Promise.resolve();
  }

  private bounce(peer: Peer, type: string): void {
    if (peer.unreachable) throw peer.unreachable;
    this.deliverOwn('undelivered', peer.id, encode({ to: peer.id, type }));
  }

  private deliverOwn(type: string, from: number, bytes: Uint8Array): void {
    const costBytes = bytes.length + LIMITS.messageOverheadBytes;
    if (this.ownBytes >= LIMITS.unreadBytes) {
      const what = from === this.id ? 'to itself' : `to agent ${from}, which has ended,`;
      throw new VisorError('MAILBOX_FULL', `This member's messages ${what} have filled its mailbox. Read them first.`);
    }
    this.ownBytes += costBytes;
    const open = (): unknown => {
      this.ownBytes -= costBytes;
      return decode(bytes);
    };
    this.deliver({ type, from, open });
  }
}

export function isSystemType(type: string): boolean {
  return SYSTEM.has(type);
}

function checkType(type: unknown): void {
  if (typeof type === 'string' && type.length > 0 && type.length <= MAX_TYPE_LENGTH) return;
  throw new VisorError('BAD_MESSAGE_TYPE', `A message's type is a short string, such as 'hello', not ${show(type)}.`);
}
