import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { log } from '@taskvisor/base';
import { encode } from '@taskvisor/wire';
import type { HostedCall } from '../call-signal.js';
import { CALL_LIMITS } from './call-protocol.js';

export type Source = AsyncIterable<unknown> | Generator<unknown>;

/** Runs a generator at the host, only as far ahead as its consumer allows. */
export class StreamSender {
  private readonly source: Source;
  private readonly iterator: AsyncIterator<unknown> | Iterator<unknown>;
  private readonly emit: (body: Uint8Array) => void;
  private readonly outcome: Promise<unknown>;
  private resolve!: (value: unknown) => void;
  private reject!: (thrown: unknown) => void;
  private unreadValues = 0;
  private unreadBytes = 0;
  private state: 'idle' | 'pulling' | 'ended' = 'idle';

  constructor(source: Source, emit: (body: Uint8Array) => void) {
    this.source = source;
    this.iterator = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source;
    this.emit = emit;
    this.outcome = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }

  /** Settles as the generator does, or as soon as it is cancelled. */
  run(call: HostedCall): Promise<unknown> {
    // A generator's body starts here, and not when its method is called.
    void call.enter(() => this.pull());
    return this.outcome;
  }

  credit(values: number, bytes: number): void {
    this.unreadValues -= values;
    this.unreadBytes -= bytes;
    void this.pull();
  }

  /** It does not wait for the generator, which may be inside an `await` that never ends. */
  cancel(): void {
    if (this.hasEnded()) return;
    this.resolve(undefined);
    void this.closeSource();
  }

  private async pull(): Promise<void> {
    if (this.state !== 'idle') return;
    this.state = 'pulling';
    let sliceEndMs = performance.now() + CALL_LIMITS.sliceMs;
    try {
      while (this.unreadValues < CALL_LIMITS.streamValues && this.unreadBytes < CALL_LIMITS.streamBytes) {
        const step = await this.iterator.next();
        if (this.hasEnded()) return;
        if (step.done) {
          this.state = 'ended';
          this.resolve(step.value);
          return;
        }
        const body = encode(step.value, 'yielded');
        this.unreadValues++;
        this.unreadBytes += body.length;
        this.emit(body);
        if (performance.now() < sliceEndMs) continue;
        await nextTurn();
        if (this.hasEnded()) return;
        sliceEndMs = performance.now() + CALL_LIMITS.sliceMs;
      }
      this.state = 'idle';
    } catch (thrown) {
      this.reject(thrown);
      if (!this.hasEnded()) await this.closeSource();
    }
  }

  private hasEnded(): boolean {
    return this.state === 'ended';
  }

  private async closeSource(): Promise<void> {
    this.state = 'ended';
    try {
      // Its iterator would not close before the next chunk came.
      if (this.source instanceof Readable) this.source.destroy();
      await this.iterator.return?.();
    } catch (thrown) {
      log.warn('A stream threw while it was being closed:', thrown);
    }
  }
}
