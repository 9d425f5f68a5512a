import type { AnyMessages, Messages, Self } from './members.js';
import { define } from './registry.js';

/**
 * Defines a function that lives in an agent of its own, and talks to the rest of its group. Call it at the top level
 * of a module. Give `self` the type `Self<Messages, Args>` to have the compiler check both ends of each message.
 */
export function agent<M extends Messages = AnyMessages, A = unknown, R = void>(
  name: string,
  run: (self: Self<M, A>) => R | Promise<R>,
): Agent<M, A, R> {
  return define<Agent<M, A, R>>({ kind: 'agent', name, run }, run);
}

/** A named agent function, as `agent` returns it. */
export interface Agent<M extends Messages, A, R> {
  readonly kind: 'agent';
  readonly name: string;
  readonly run: (self: Self<M, A>) => R | Promise<R>;
}
