import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { VisorError } from '@taskvisor/base';
import type { MeshEvents } from '@taskvisor/core';
import { ResumableTransport, streamTransport } from '@taskvisor/wire';
import { answer, decline } from '../links/dial.js';
import { watchForReset } from '../links/reach.js';
import type { DialQueue, EndTurn } from './dial-queue.js';
import { callPeer, type Pair } from './peer-call.js';

type Outbound =
  | { kind: 'unwanted' }
  | { kind: 'wanted' }
  | { kind: 'queued' }
  | { kind: 'dialling'; cancel: AbortController }
  | { kind: 'failed'; error: VisorError };

type Inbound = { kind: 'none' } | { kind: 'held' | 'answered'; socket: Socket };

/**
 * The connections of the one link to another agent. Both ends dial when it breaks, since that is how each learns
 * whether the other has ended. The lower id of the two never dials and answers at the same time, so only one of two
 * crossing calls can succeed. It holds the other's call meanwhile, in case its own fails.
 */
export class MeshPeer {
  private outbound: Outbound = { kind: 'unwanted' };
  private inbound: Inbound = { kind: 'none' };
  private transport: ResumableTransport | undefined;
  private isOver = false;

  constructor(
    private readonly pair: Pair,
    private readonly queue: DialQueue,
    private readonly events: MeshEvents,
  ) {}

  dial(): void {
    if (this.transport === undefined) this.want();
  }

  take(socket: Socket): void {
    if (this.isOver) {
      decline(socket);
      return;
    }
    // An agent calls again only when it has given up its last call.
    this.hangUp({ kind: 'held', socket });
    this.advance();
  }

  private want(): void {
    if (this.outbound.kind !== 'unwanted') return;
    this.outbound = { kind: 'wanted' };
    this.advance();
  }

  private advance(): void {
    const { inbound, outbound, pair } = this;
    // The peer may have sent data after its handshake and then ended, so no failure counts until that handshake is
    // over.
    if (this.isOver || inbound.kind === 'answered') return;
    if (inbound.kind === 'held') {
      if (outbound.kind !== 'dialling' || pair.self > pair.id) this.answer(inbound.socket);
    } else if (outbound.kind === 'wanted') this.enqueue();
    else if (outbound.kind === 'failed') this.giveUp(outbound.error);
  }

  private enqueue(): void {
    const queued: Outbound = { kind: 'queued' };
    this.outbound = queued;
    this.queue.add({
      start: (endTurn) => {
        if (this.outbound !== queued) return false;
        const isNeeded = this.inbound.kind === 'none';
        if (isNeeded) this.call(endTurn);
        else this.outbound = { kind: 'wanted' };
        return isNeeded;
      },
      fail: (error) => this.fail(queued, error),
    });
  }

  private call(endTurn: EndTurn): void {
    const cancel = new AbortController();
    const dialling: Outbound = { kind: 'dialling', cancel };
    this.outbound = dialling;
    callPeer(this.pair, cancel.signal, endTurn).then(
      (pipe) => {
        if (this.outbound !== dialling) return void pipe.destroy();
        this.hangUp({ kind: 'none' });
        this.link(pipe);
      },
      (error: VisorError) => {
        endTurn(error.code === 'NODE_UNREACHABLE' && !cancel.signal.aborted ? error : undefined);
        this.fail(dialling, error);
      },
    );
  }

  private fail(attempt: Outbound, error: VisorError): void {
    if (this.outbound !== attempt) return;
    this.outbound = { kind: 'failed', error };
    this.advance();
  }

  private answer(socket: Socket): void {
    const inbound: Inbound = { kind: 'answered', socket };
    this.inbound = inbound;
    answer(socket, this.pair.relayEndpoint.key).then(
      (pipe) => {
        if (this.inbound !== inbound) return void pipe.destroy();
        this.inbound = { kind: 'none' };
        this.link(this.pair.route ? watchForReset(pipe, this.pair.route) : pipe);
      },
      () => {
        if (this.inbound !== inbound) return;
        this.inbound = { kind: 'none' };
        this.advance();
      },
    );
  }

  private link(pipe: Duplex): void {
    this.stopCalling();
    if (this.transport) {
      this.transport.resume(streamTransport(pipe));
      return;
    }
    const hooks = { broken: () => this.want(), stalled: () => this.want(), closed: () => this.end() };
    this.transport = new ResumableTransport(streamTransport(pipe), hooks, { stallMs: this.pair.route?.silenceMs });
    this.events.linked(this.pair.id, this.transport);
  }

  private giveUp(error: VisorError): void {
    this.stopCalling();
    if (this.transport?.isSound) return;
    this.end();
    if (this.transport) this.transport.fail(error);
    else this.events.unreachable(this.pair.id, error);
  }

  private end(): void {
    this.isOver = true;
    this.stopCalling();
    this.hangUp({ kind: 'none' });
  }

  private stopCalling(): void {
    if (this.outbound.kind === 'dialling') this.outbound.cancel.abort();
    this.outbound = { kind: 'unwanted' };
  }

  private hangUp(next: Inbound): void {
    if (this.inbound.kind !== 'none') this.inbound.socket.destroy();
    this.inbound = next;
  }
}
