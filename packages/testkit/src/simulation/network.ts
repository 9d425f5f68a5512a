import { ResumableTransport, type Transport, VisorError } from './product.js';
import type { World } from './world.js';

type Receiver = Parameters<Transport['attach']>[0];
type Frame = Parameters<Transport['write']>[0];

const STALL_MS = 1000;
const LOST = new VisorError('LINK_CLOSED', 'The connection was lost.');

/** The way between the master and one node. */
export class Route {
  readonly node: string;
  readonly #world: World;
  readonly #latencyMs: number;
  /** Nothing gets through before this time. */
  healsAtMs = 0;
  /** The node lacks what the task `picky` needs. */
  isBroken = false;

  constructor(world: World, node: string) {
    this.node = node;
    this.#world = world;
    this.#latencyMs = world.pick([0.05, 0.05, 2, 40]);
  }

  /** When something that is sent now arrives. */
  arrivalMs(): number {
    const world = this.#world;
    return Math.max(world.nowMs, this.healsAtMs) + this.#latencyMs * (1 + world.random());
  }

  /** For what travels beside the links, and so in no order with them. */
  carry(arrive: () => void): void {
    this.#world.at(this.arrivalMs(), arrive);
  }
}

/** One end of a connection. As on a socket, frames arrive in order until it fails, and `written` promises nothing. */
class Socket implements Transport {
  readonly pieceBytes: number;
  bufferedBytes = 0;
  peer: Socket = this;
  /** What it sends from now on, or has on the way, is lost. */
  isMute = false;
  readonly #world: World;
  readonly #route: Route;
  readonly #early: (() => void)[] = [];
  #receiver: Receiver | undefined;
  #isClosed = false;
  #lastArrivalMs = 0;

  constructor(world: World, route: Route, pieceBytes: number) {
    this.#world = world;
    this.#route = route;
    this.pieceBytes = pieceBytes;
  }

  attach(receiver: Receiver): void {
    this.#world.after(0, () => {
      this.#receiver = receiver;
      for (const arrive of this.#early.splice(0)) if (!this.#isClosed) arrive();
    });
  }

  write(frame: Frame, _give: boolean, written?: () => void): void {
    if (this.#isClosed) return;
    const { peer } = this;
    const bytes = frame.head.length + frame.body.length;
    this.bufferedBytes += bytes;
    // A real transport tells of every write. Of the empty ones, only the first can end a wait: that for an old connection.
    if (bytes > 0 || written || this.#lastArrivalMs === 0) {
      this.#world.after(0, () => {
        if (this.#isClosed) return;
        this.bufferedBytes -= bytes;
        written?.();
        this.#receiver?.drained();
      });
    }
    this.#send(() => {
      peer.#receiver?.heard();
      peer.#receiver?.frame(frame);
    });
  }

  end(): void {
    this.close();
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#send(() => this.peer.#receiver?.ended(LOST));
  }

  reset(): void {
    this.#take(() => this.#receiver?.ended(LOST));
  }

  #send(arrive: () => void): void {
    this.#lastArrivalMs = Math.max(this.#lastArrivalMs, this.#route.arrivalMs());
    this.#world.at(this.#lastArrivalMs, () => this.isMute || this.peer.#take(arrive));
  }

  #take(arrive: () => void): void {
    if (this.#receiver === undefined) this.#early.push(arrive);
    else if (!this.#isClosed) arrive();
  }
}

/** The two real resumable transports of a link, and the connections under them. Either side dials when in doubt. */
export class Wire {
  readonly ends: [ResumableTransport, ResumableTransport];
  readonly pieceBytes: number;
  readonly #world: World;
  readonly #route: Route;
  readonly #isDialling = [false, false];
  #sockets: [Socket, Socket];
  #isCut = false;

  constructor(world: World, route: Route, pieceBytes: number) {
    this.#world = world;
    this.#route = route;
    this.pieceBytes = pieceBytes;
    this.#sockets = this.#connect();
    const end = (side: 0 | 1): ResumableTransport => {
      const redial = (why: string): void => {
        world.note(why);
        this.#redial(side);
      };
      const hooks = { broken: () => redial('connection lost'), stalled: () => redial('connection stalled') };
      return new ResumableTransport(this.#sockets[side], hooks, { stallMs: STALL_MS, every: world.every });
    };
    this.ends = [end(0), end(1)];
  }

  /** Loses what is on the way. Only the sides named learn of it. */
  break(told: (0 | 1)[]): void {
    for (const socket of this.#sockets) socket.isMute = true;
    for (const side of told) {
      const socket = this.#sockets[side];
      this.#world.after(this.#world.between(0, 30), () => socket.reset());
    }
  }

  /** Makes a new connection, needed or not. The two sides take it up at different times. */
  dial(side: 0 | 1): void {
    const sockets = this.#connect();
    const other = side === 0 ? 1 : 0;
    this.#sockets = sockets;
    this.ends[side].resume(sockets[side]);
    // A slow handshake lets a later connection overtake this one.
    const handshakeMs = this.#world.chance(0.25) ? this.#world.between(0, 800) : 0;
    this.#world.at(this.#route.arrivalMs() + handshakeMs, () => this.ends[other].resume(sockets[other]));
  }

  cut(): void {
    this.#isCut = true;
  }

  #redial(side: 0 | 1): void {
    if (this.#isDialling[side]) return;
    this.#isDialling[side] = true;
    this.#world.at(this.#route.arrivalMs() + this.#world.between(0, 300), () => {
      this.#isDialling[side] = false;
      if (!this.#isCut && !this.ends[side].isSound) this.dial(side);
    });
  }

  #connect(): [Socket, Socket] {
    const near = new Socket(this.#world, this.#route, this.pieceBytes);
    const far = new Socket(this.#world, this.#route, this.pieceBytes);
    near.peer = far;
    far.peer = near;
    return [near, far];
  }
}
