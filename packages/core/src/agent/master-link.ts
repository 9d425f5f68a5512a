import { Link, type LinkMessage, sendableError } from '@taskvisor/wire';
import { CHANNEL, type Line, type ToMaster } from '../protocol/messages.js';
import type { AgentHost } from './agent-host.js';

/** An agent's link to its master. What it sends there is handled after what it has printed until then. */
export class MasterLink {
  private readonly host: AgentHost;
  private readonly link: Link;
  private announcedBytes = 0;

  /** For the channels other than `work`. */
  readonly line: Line = {
    send: (channel, head, body, options) => {
      this.announceOutput();
      return this.link.send(channel, head, body, options);
    },
    post: (channel, head, body, give) => {
      this.announceOutput();
      this.link.post(channel, head, body, give);
    },
    release: (message) => this.link.release(message),
    isStarved: (channel) => this.link.isStarved(channel),
    withdraw: (channel, error) => this.link.withdraw(channel, error),
  };

  constructor(host: AgentHost, onMessage: (message: LinkMessage) => void) {
    this.host = host;
    this.link = new Link(host.transport, {
      message: (message) => {
        if (message.channel === CHANNEL.work) this.link.release(message);
        onMessage(message);
      },
      // The launcher ends an agent whose link has closed.
      closed: () => {},
    });
  }

  post(head: ToMaster, body?: Uint8Array): void {
    this.announceOutput();
    this.link.post(CHANNEL.work, head, body, true);
  }

  /** Resolves once this, and so all before it, is on its way. */
  send(head: ToMaster, body: Uint8Array): Promise<void> {
    this.announceOutput();
    return this.link.send(CHANNEL.work, head, body, { give: true });
  }

  abort(): void {
    this.link.abort();
  }

  /** What the program threw, as the master should see it. */
  explain(thrown: unknown): Error {
    const error = sendableError(thrown);
    this.host.explain(error);
    return error;
  }

  private announceOutput(): void {
    const bytes = this.host.printedBytes();
    if (bytes === this.announcedBytes) return;
    this.announcedBytes = bytes;
    this.link.post(CHANNEL.work, ['printed', bytes] satisfies ToMaster);
  }
}
