import { VisorError } from '@taskvisor/base';
import { decode, encode } from '@taskvisor/wire';
import type { CallOptions, ServiceCall } from '../call-options.js';
import type { Balancer } from './balancer.js';
import { type MethodList, unknownMethod } from './call-protocol.js';
import { isReserved } from './method-table.js';

/** The object that users call. A name that is not in the list goes to the host too, which says what there is. */
export function createProxy(balancer: Balancer, methods: MethodList, { around, idempotent = [] }: CallOptions): object {
  const { service } = balancer;
  const stray = idempotent.find((method) => !methods.has(method));
  if (stray !== undefined) {
    const { message } = unknownMethod(service, stray, methods.keys());
    throw new VisorError('BAD_OPTION', `The option "idempotent" must list methods. ${message}`);
  }

  const start = (method: string, args: unknown[]): Promise<unknown> => {
    try {
      const body = encode(args, 'args');
      return around ? wrap({ service, method, args: decode(body) as unknown[] }) : balancer.call(method, body);
    } catch (error) {
      return Promise.reject(error);
    }
  };
  const wrap = async (call: ServiceCall): Promise<unknown> =>
    around?.(call, async () => balancer.call(call.method, encode(call.args, 'args')));
  const stub =
    (method: string) =>
    (...args: unknown[]): unknown => {
      const answer = start(method, args);
      if (methods.get(method)) return iterate(answer);
      // An ordinary method may return a stream too, which shows only once it has run.
      return Object.defineProperty(answer, Symbol.asyncIterator, ITERABLE);
    };

  const known = Object.fromEntries(
    [...methods.keys()].filter((name) => !isReserved(name)).map((name) => [name, stub(name)]),
  );
  Object.defineProperty(known, Symbol.toStringTag, { value: `Service ${service}` });
  return new Proxy(Object.freeze(known), {
    get: (target, name) =>
      typeof name === 'symbol' || name in target || isReserved(name) ? Reflect.get(target, name) : stub(name),
  });
}

const ITERABLE = {
  value(this: Promise<unknown>) {
    return iterate(this);
  },
};

/** A stream that can be used before it has opened. */
function iterate(answer: Promise<unknown>): AsyncIterableIterator<unknown> {
  let hasAnswered = false;
  const opened = answer.then((value) => {
    hasAnswered = true;
    const iterator = (value as Partial<AsyncIterable<unknown>> | undefined)?.[Symbol.asyncIterator]?.();
    if (iterator) return iterator;
    throw new VisorError('NOT_A_STREAM', 'This call gave a value, not a stream. Use "await", not "for await".');
  });
  // The failure is for whoever reads the stream, whenever that is.
  opened.catch(() => {});
  return {
    next: () => opened.then((iterator) => iterator.next()),
    return: async (value) => {
      const closed = opened.then(
        (iterator) => iterator.return?.(),
        () => {},
      );
      // A stream that has not opened may never do so. It is closed if it does.
      if (hasAnswered) await closed;
      else closed.catch(() => {});
      return { done: true, value };
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
