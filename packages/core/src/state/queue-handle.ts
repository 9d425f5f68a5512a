import { checkOptions, checkValue, DURATION, type Rule, SIGNAL, VisorError } from '@taskvisor/base';
import { decode, encode } from '@taskvisor/wire';
import type { Accepted, DeadItem, Queue, QueueEvent, QueueWait } from './queue.js';
import type { Leased } from './queue-store.js';
import type { Queues } from './queues.js';

const MAX_VALUE_BYTES = 64 << 20;
// Lets a Buffer of exactly the limit through, with its header.
const ENVELOPE_BYTES = 1024;

const NAME = textOfUpTo(200);
const SEND_OPTIONS = { id: textOfUpTo(1000) };
const WAIT_OPTIONS: Record<keyof QueueWait, Rule> = {
  timeout: { accepts: (value) => value === 0 || DURATION.accepts(value), expected: `0, or ${DURATION.expected}` },
  signal: SIGNAL,
};

/** What `queue(name)` gives. It holds nothing itself, so a task may ask for one with every item. */
export class QueueHandle implements Record<keyof Queue, unknown> {
  readonly name: string;
  readonly #queues: Queues;

  constructor(queues: Queues, name: string) {
    checkValue('The name of a queue', name, NAME);
    this.name = name;
    this.#queues = queues;
  }

  static queuesOf(handle: QueueHandle): Queues {
    return handle.#queues;
  }

  async send(value: unknown, options?: { id?: string }): Promise<void> {
    this.#queues.checkOpen();
    checkOptions('send', options, SEND_OPTIONS);
    const bytes = encode(value);
    if (bytes.length > MAX_VALUE_BYTES + ENVELOPE_BYTES) {
      throw new VisorError(
        'VALUE_TOO_LARGE',
        `A value of ${bytes.length} bytes is too large for queue "${this.name}": the limit is 64 MiB. Send it in parts, or send where to find it.`,
      );
    }
    return this.#queues.sender.send(this.name, { bytes, id: options?.id });
  }

  async receive(options?: QueueWait): Promise<unknown> {
    const item = await this.#take('receive', options);
    await item?.ack();
    return item?.value;
  }

  accept(options?: QueueWait): Promise<Accepted | undefined> {
    return this.#take('accept', options);
  }

  async dead(): Promise<DeadItem[]> {
    const items = await (await this.#queues.open()).dead(this.name);
    return items.map(({ bytes, ...rest }) => ({ value: decode(bytes), ...rest }));
  }

  async history(): Promise<QueueEvent[]> {
    return (await this.#queues.open()).history(this.name);
  }

  async #take(method: string, options: QueueWait | undefined): Promise<Accepted | undefined> {
    checkOptions(method, options, WAIT_OPTIONS);
    const { timeout = Number.POSITIVE_INFINITY, signal } = options ?? {};
    const [item] = await this.#queues.take(this.name, { max: 1, maxBytes: 1, waitMs: timeout, signal });
    return item && this.#handOut(item);
  }

  async #handOut({ lease, bytes, attempts }: Leased): Promise<Accepted> {
    const { leases } = this.#queues;
    let settled: Promise<void> | undefined;
    const ack = (): Promise<void> => (settled ??= leases.ack(lease));
    const retry = (reason?: unknown): Promise<void> => (settled ??= leases.retry(lease, reason));
    leases.markSeen(lease);
    try {
      return { value: decode(bytes), attempts, ack, retry };
    } catch (error) {
      await retry(error);
      throw error;
    }
  }
}

function textOfUpTo(bytes: number): Rule {
  return {
    // Half of a surrogate pair has no UTF-8, so two such texts could be stored as the same.
    accepts: (value) =>
      typeof value === 'string' && value !== '' && Buffer.byteLength(value) <= bytes && !/\p{Cs}/u.test(value),
    expected: `text of 1 to ${bytes} bytes`,
  };
}
