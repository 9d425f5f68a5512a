import { Fifo } from '@taskvisor/base';
import { decode } from '@taskvisor/wire';
import { CALL_LIMITS } from './call-protocol.js';

export interface StreamEvents {
  /** The consumer waits for a value, or no longer does. */
  waiting(isWaiting: boolean): void;
  consumed(values: number, bytes: number): void;
  /** The consumer wants no more. */
  left(): void;
}

export type CallOutcome = { ok: true; value: unknown } | { ok: false; error: Error };

type Step = IteratorResult<unknown>;

const NOTHING_MORE: CallOutcome = { ok: true, value: undefined };

/** A stream as its consumer sees it. Values that arrived before a failure are given first. */
export class StreamReceiver implements AsyncIterableIterator<unknown> {
  readonly #events: StreamEvents;
  readonly #readers = new Fifo<{ resolve(step: Step): void; reject(error: unknown): void }>();
  #bodies = new Fifo<Uint8Array>();
  #ending: CallOutcome | undefined;
  #consumedValues = 0;
  #consumedBytes = 0;

  constructor(events: StreamEvents) {
    this.#events = events;
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<Step> {
    return new Promise((resolve, reject) => {
      this.#readers.push({ resolve, reject });
      this.#serve();
    });
  }

  async return(value?: unknown): Promise<Step> {
    this.#bodies = new Fifo();
    this.#ending = NOTHING_MORE;
    this.#events.left();
    this.#serve();
    return { done: true, value };
  }

  add(body: Uint8Array): void {
    this.#bodies.push(body);
    this.#events.waiting(false);
    this.#serve();
  }

  end(ending: CallOutcome): void {
    this.#ending ??= ending;
    this.#serve();
  }

  #serve(): void {
    for (let reader = this.#readers.first(); reader; reader = this.#readers.first()) {
      const body = this.#bodies.shift();
      const ending = this.#ending;
      if (body) {
        try {
          reader.resolve({ done: false, value: decode(body) });
        } catch (error) {
          reader.reject(error);
        }
        this.#count(body.length);
      } else if (ending) {
        this.#ending = NOTHING_MORE;
        if (ending.ok) reader.resolve({ done: true, value: ending.value });
        else reader.reject(ending.error);
      } else {
        this.#events.waiting(true);
        return;
      }
      this.#readers.shift();
    }
  }

  #count(bytes: number): void {
    this.#consumedValues++;
    this.#consumedBytes += bytes;
    if (this.#consumedValues * 2 < CALL_LIMITS.streamValues && this.#consumedBytes * 2 < CALL_LIMITS.streamBytes)
      return;
    this.#events.consumed(this.#consumedValues, this.#consumedBytes);
    this.#consumedValues = 0;
    this.#consumedBytes = 0;
  }
}
