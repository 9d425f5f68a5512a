import type { NodeInfo } from '@taskvisor/base';
import type { TaskContext } from '../definitions/task.js';
import type { HeldBatch } from './held-batch.js';

/** One is made for every item, so all that most tasks never ask for is a getter. */
export class ItemContext implements TaskContext {
  readonly index: number;
  readonly #batch: HeldBatch;
  #controller: AbortController | undefined;

  constructor(batch: HeldBatch, position: number) {
    this.index = batch.indexes?.[position] ?? batch.start + position;
    this.#batch = batch;
  }

  get attempt(): number {
    return this.#batch.attempt;
  }

  get agent(): number {
    return this.#batch.loop.hello.id;
  }

  get node(): NodeInfo {
    return this.#batch.loop.hello.node;
  }

  get shared(): unknown {
    return this.#batch.loop.shared;
  }

  get stop(): () => void {
    return this.#batch.loop.stop;
  }

  get cache(): TaskContext['cache'] {
    return (name, options) => this.#batch.loop.state.cache(name, options);
  }

  get queue(): TaskContext['queue'] {
    return (name) => this.#batch.loop.state.queue(name);
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  static abort(context: ItemContext, reason: Error): void {
    context.#controller ??= new AbortController();
    context.#controller.abort(reason);
  }
}
