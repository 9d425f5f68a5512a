/** The proxy of an instance, a class or a service: its methods, giving promises or, for generators, async iterables. */
export type Remote<T> = Methods<T extends { kind: 'service'; class: infer C } ? Instance<C> : Instance<T>>;

type Instance<T> = T extends abstract new (...args: never) => infer I ? I : T;

type Methods<T> = {
  readonly [K in keyof T as T[K] extends (...args: never) => unknown ? Callable<K> : never]: T[K] extends (
    ...args: infer A
  ) => infer R
    ? (...args: A) => Answer<R>
    : never;
};

type Callable<K> = Exclude<K, symbol | 'then' | 'toJSON' | keyof typeof Object.prototype>;

// The first test is for `any` and `never`, which would pass for streams.
type Answer<R> = 0 extends 1 & R
  ? Promise<R>
  : [Awaited<R>] extends [never]
    ? Promise<never>
    : [R] extends [AsyncIterable<infer Y> | Generator<infer Y>]
      ? AsyncIterable<Y>
      : Promise<Awaited<R>>;
