import { connect, createServer, type Socket } from 'node:net';
import { basename, join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import type { Mesh, MeshEvents } from '@taskvisor/core';
import { streamTransport } from '@taskvisor/wire';

const ID_BYTES = 4;
// Every other agent may call while this one is busy, and a Unix socket refuses those that do not fit.
const BACKLOG = 8192;
const SIGNS_OF_END = ['ECONNREFUSED', 'ECONNRESET', 'ENOENT', 'EPIPE'];

/**
 * A child process's links to the others of its group. Each side of a new connection sends its id, the caller first.
 * Nothing else is sent before that, so a call that fails leaves no message on its way. Of two calls that cross, the
 * one from the lower id is answered.
 */
export class SocketMesh {
  private events: MeshEvents | undefined;
  private readonly calls = new Map<number, Socket>();
  /** Callers that came before the join, or that crossed a call of ours. */
  private readonly held = new Map<number, Socket>();
  private readonly settled = new Set<number>();

  constructor(
    private readonly self: number,
    private readonly folder: string,
    fail: (error: Error) => void,
  ) {
    createServer((socket) => {
      socket.on('error', () => socket.destroy());
      readId(socket, (from) => this.take(socket, from));
    })
      .on('error', fail)
      .listen({ path: this.pathOf(self), backlog: BACKLOG });
  }

  join(events: MeshEvents): Mesh {
    this.events = events;
    queueMicrotask(() => {
      for (const [from, socket] of [...this.held]) this.take(socket, from);
    });
    return { dial: (agent) => this.dial(agent) };
  }

  private dial(agent: number): void {
    if (this.settled.has(agent) || this.calls.has(agent) || this.held.has(agent)) return;
    const socket = connect(this.pathOf(agent));
    this.calls.set(agent, socket);
    let cause: NodeJS.ErrnoException | undefined;
    socket.on('error', (error) => {
      cause = error;
    });
    socket.once('close', () => this.settle(agent) && this.events?.unreachable(agent, failedCall(cause)));
    this.sendId(socket);
    readId(socket, () => this.link(agent, socket));
  }

  private take(socket: Socket, from: number): void {
    if (this.settled.has(from)) socket.destroy();
    else if (this.events === undefined || (this.calls.has(from) && this.self < from)) this.held.set(from, socket);
    else {
      this.sendId(socket);
      this.link(from, socket);
    }
  }

  private link(agent: number, socket: Socket): void {
    if (this.settle(agent, socket)) this.events?.linked(agent, streamTransport(socket));
  }

  /** False if that was done before. */
  private settle(agent: number, kept?: Socket): boolean {
    if (this.settled.has(agent)) return false;
    this.settled.add(agent);
    for (const sockets of [this.calls, this.held]) {
      if (sockets.get(agent) !== kept) sockets.get(agent)?.destroy();
      sockets.delete(agent);
    }
    return true;
  }

  private sendId(socket: Socket): void {
    const bytes = Buffer.alloc(ID_BYTES);
    bytes.writeUInt32LE(this.self);
    socket.write(bytes);
  }

  private pathOf(agent: number): string {
    if (process.platform === 'win32') return `\\\\.\\pipe\\${basename(this.folder)}-${agent}`;
    return join(this.folder, String(agent));
  }
}

/** Leaves what follows the id unread. */
function readId(socket: Socket, onId: (id: number) => void): void {
  socket.on('readable', function read() {
    const bytes: Buffer | null = socket.read(ID_BYTES);
    if (bytes?.length !== ID_BYTES) return;
    socket.off('readable', read);
    onId(bytes.readUInt32LE());
  });
}

function failedCall(cause: NodeJS.ErrnoException | undefined): VisorError {
  if (cause === undefined || SIGNS_OF_END.includes(cause.code ?? '')) {
    return new VisorError('AGENT_ENDED', 'The agent on node local has ended.');
  }
  return new VisorError('NODE_UNREACHABLE', `An agent on node local cannot be reached: ${cause.message}`, { cause });
}
