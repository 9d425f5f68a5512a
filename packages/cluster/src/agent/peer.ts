import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { MeshEvents } from '@taskvisor/core';
import { streamTransport, type VisorError } from '@taskvisor/wire';
import { answer, decline } from '../job/dial.js';
import type { CallQueue, EndTurn } from './call-queue.js';
import { callPeer, type Pair } from './peer-call.js';

type Outbound =
  | { kind: 'unwanted' }
  | { kind: 'wanted' }
  | { kind: 'queued' }
  | { kind: 'dialling'; cancel: AbortController }
  | { kind: 'failed'; error: VisorError };

type Inbound = { kind: 'none' } | { kind: 'held' | 'answered'; socket: Socket };

/**
 * The making of the one link to another agent. The lower id of the two never dials and answers at the same time, so
 * only one of two crossing calls can succeed. It holds the other's call meanwhile, in case its own fails.
 */
export class Peer {
  private outbound: Outbound = { kind: 'unwanted' };
  private inbound: Inbound = { kind: 'none' };
  private outcome: 'linked' | 'unreachable' | undefined;

  constructor(
    private readonly pair: Pair,
    private readonly queue: CallQueue,
    private readonly events: MeshEvents,
  ) {}

  dial(): void {
    if (this.outbound.kind !== 'unwanted') return;
    this.outbound = { kind: 'wanted' };
    this.advance();
  }

  take(socket: Socket): void {
    if (this.outcome === 'linked') socket.destroy();
    else if (this.outcome === 'unreachable') decline(socket);
    else {
      // An agent calls again only when it has given up its last call.
      if (this.inbound.kind !== 'none') this.inbound.socket.destroy();
      this.inbound = { kind: 'held', socket };
      this.advance();
    }
  }

  private advance(): void {
    const { inbound, outbound, pair } = this;
    // The peer may have written behind its handshake and then ended, so no failure counts until that is settled.
    if (this.outcome !== undefined || inbound.kind === 'answered') return;
    if (inbound.kind === 'held') {
      if (outbound.kind !== 'dialling' || pair.self > pair.id) this.answer(inbound.socket);
    } else if (outbound.kind === 'wanted') this.enqueue();
    else if (outbound.kind === 'failed') {
      this.outcome = 'unreachable';
      this.events.unreachable(pair.id, outbound.error);
    }
  }

  private enqueue(): void {
    this.outbound = { kind: 'queued' };
    this.queue.add({
      start: (endTurn) => {
        const isNeeded = this.outcome === undefined && this.inbound.kind === 'none';
        if (isNeeded) this.call(endTurn);
        else this.outbound = { kind: 'wanted' };
        return isNeeded;
      },
      fail: (error) => this.fail(error),
    });
  }

  private call(endTurn: EndTurn): void {
    const cancel = new AbortController();
    this.outbound = { kind: 'dialling', cancel };
    callPeer(this.pair, cancel.signal, endTurn).then(
      (pipe) => {
        if (this.outcome === undefined && this.inbound.kind !== 'none') this.inbound.socket.destroy();
        this.link(pipe);
      },
      (error: VisorError) => {
        endTurn(error.code === 'NODE_UNREACHABLE' && !cancel.signal.aborted ? error : undefined);
        this.fail(error);
      },
    );
  }

  private fail(error: VisorError): void {
    this.outbound = { kind: 'failed', error };
    this.advance();
  }

  private answer(socket: Socket): void {
    const inbound: Inbound = { kind: 'answered', socket };
    this.inbound = inbound;
    answer(socket, this.pair.key).then(
      (pipe) => {
        if (this.inbound !== inbound) return void pipe.destroy();
        if (this.outbound.kind === 'dialling') this.outbound.cancel.abort();
        this.link(pipe);
      },
      () => {
        if (this.inbound !== inbound) return;
        this.inbound = { kind: 'none' };
        this.advance();
      },
    );
  }

  private link(pipe: Duplex): void {
    if (this.outcome !== undefined) return void pipe.destroy();
    this.outcome = 'linked';
    this.events.linked(this.pair.id, streamTransport(pipe));
  }
}
