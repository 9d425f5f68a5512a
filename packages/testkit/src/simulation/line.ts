import { type Route, Wire } from './network.js';
import { Link, type LinkMessage } from './product.js';
import { check, type World } from './world.js';

const CHANNELS = 3;
const SMALL_PIECE_BYTES = 24;
// Bodies that are never cut travel by reference here, so a few views of this use up a channel's credit at no cost.
const HUGE = new Uint8Array(24 << 20);
const PATTERN = Uint8Array.from({ length: 512 }, (_, at) => at % 251);

interface Sent {
  body: Uint8Array;
  arrive: (() => void) | undefined;
  isCancelled: boolean;
}

/** The real links between the master (side 0) and an agent. Each message is checked against a list of those sent. */
export class Line {
  readonly wire: Wire;
  /** Why a link closed by itself, which none may. */
  failure: Error | undefined;
  readonly #world: World;
  readonly #links: [Link, Link];
  /** For each sender and channel. */
  readonly #flows = Array.from({ length: 2 * CHANNELS }, () => ({ sent: [] as Sent[], next: 0 }));
  #isCut = false;

  constructor(world: World, route: Route) {
    this.#world = world;
    this.wire = new Wire(world, route, world.chance(0.25) ? HUGE.length : SMALL_PIECE_BYTES);
    const link = (side: 0 | 1): Link =>
      new Link(this.wire.ends[side], {
        // A link catches what its handler throws, so the checks run outside it.
        message: (message) => world.after(0, () => this.#receive(side, message)),
        closed: (error) => {
          if (!error?.message.includes('this side aborted')) this.failure ??= error;
        },
      });
    this.#links = [link(0), link(1)];
  }

  /** Sends a message whose meaning is `arrive`. */
  post(side: 0 | 1, arrive: () => void): void {
    const body = PATTERN.subarray(0, 0);
    this.#links[side].post(0, this.#flow(side, 0).sent.push({ body, arrive, isCancelled: false }) - 1, body);
  }

  /** Sends a burst on the other channels, as a group would, and cancels some of it. */
  chatter(): void {
    const world = this.#world;
    const side = world.pick([0, 1] as const);
    const link = this.#links[side];
    for (let left = world.between(1, 8); left > 0; left--) {
      const channel = world.between(1, CHANNELS - 1);
      const from = world.between(0, 250);
      const isHuge = this.wire.pieceBytes === HUGE.length && world.chance(0.7);
      const body = isHuge ? HUGE : PATTERN.subarray(from, from + world.between(0, 100));
      const sent = { body, arrive: undefined, isCancelled: false };
      const number = this.#flow(side, channel).sent.push(sent) - 1;
      if (world.chance(0.9)) {
        link.post(channel, number, body);
        continue;
      }
      const controller = new AbortController();
      link.send(channel, number, body, { signal: controller.signal }).catch(() => {});
      world.after(world.between(0, 20), () => {
        sent.isCancelled = true;
        controller.abort('cancelled');
      });
    }
  }

  cut(): void {
    this.#isCut = true;
    this.wire.cut();
    for (const link of this.#links) link.abort();
  }

  checkAllArrived(): void {
    for (const { sent, next } of this.#isCut ? [] : this.#flows) {
      const missing = sent.findIndex(({ isCancelled }, number) => number >= next && !isCancelled);
      check(missing < 0, () => `Message ${missing} never arrived.`);
    }
  }

  #receive(side: 0 | 1, message: LinkMessage): void {
    const world = this.#world;
    const link = this.#links[side];
    const flow = this.#flow(1 - side, message.channel);
    const number = message.head as number;
    while (flow.next < number && flow.sent[flow.next]?.isCancelled) flow.next++;
    check(number === flow.next, () => `Message ${number} arrived in place of message ${flow.next}.`);
    const { body, arrive } = flow.sent[flow.next++] as Sent;
    check(body === message.body || Buffer.compare(body, message.body) === 0, () => `Message ${number} was altered.`);
    if (link.isStarved(message.channel)) world.note('credit used up');
    if (arrive === undefined) {
      world.after(world.between(0, 200), () => link.release(message));
      return;
    }
    link.release(message);
    arrive();
  }

  #flow(sender: number, channel: number): { sent: Sent[]; next: number } {
    return this.#flows[sender * CHANNELS + channel] as { sent: Sent[]; next: number };
  }
}
