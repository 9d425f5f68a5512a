import { checkValue, FUNCTION, show, VisorError } from '@taskvisor/base';
import type { Items } from './open-input.js';

type Compare<T> = (a: T, b: T) => number;

interface Source<T> {
  /** Its place among the sources, which settles ties. */
  number: number;
  iterator: Iterator<T> | AsyncIterator<T>;
  isAsync: boolean;
  state: 'idle' | 'reading' | 'ended';
  head: T;
  count: number;
}

/**
 * Merges sorted iterables or async iterables into one, holding one value of each. Equal values keep the order of their
 * sources. `break` or an error closes them all. By default, values are compared with `<`.
 */
export async function* mergeSorted<T>(sources: Iterable<Items<T>>, compare: Compare<T> = ascending): AsyncIterable<T> {
  checkValue('The second argument of mergeSorted()', compare, FUNCTION);
  const order: Compare<T> = (a, b) => {
    const sign = compare(a, b);
    if (typeof sign === 'number' && !Number.isNaN(sign)) return sign;
    throw new VisorError(
      'BAD_COMPARE',
      `mergeSorted() cannot order ${show(a)} and ${show(b)}. Pass a compare function that returns a number, as for Array.sort.`,
    );
  };
  const precedes = (a: Source<T>, b: Source<T>): boolean => (order(a.head, b.head) || a.number - b.number) < 0;

  const opened: Source<T>[] = [];
  let hasFailed = false;
  try {
    if (typeof Object(sources)[Symbol.iterator] !== 'function') throw notIterable('its first argument', sources);
    for (const items of sources) opened.push(open(items, opened.length));
    // Side by side, since each may have much to do before its first value.
    await Promise.all(opened.map(async (source) => accept(source, await ask(source), order)));
    const heap = opened.filter(({ state }) => state !== 'ended');
    for (let at = (heap.length >> 1) - 1; at >= 0; at--) siftDown(heap, at, precedes);

    for (let first = heap[0]; first !== undefined; first = heap[0]) {
      yield first.head;
      const next = ask(first);
      accept(first, first.isAsync ? await next : (next as IteratorResult<T>), order);
      if (first.state === 'ended') {
        const last = heap.pop() as Source<T>;
        if (last !== first) heap[0] = last;
      }
      siftDown(heap, 0, precedes);
    }
  } catch (error) {
    hasFailed = true;
    throw error;
  } finally {
    await closeAll(opened, hasFailed);
  }
}

function ascending<T>(a: T, b: T): number {
  // `<` would compare most objects as "[object Object]", and arrays as text.
  if (typeof a === 'object' && !(a instanceof Date)) return Number.NaN;
  return a < b ? -1 : a > b ? 1 : a <= b ? 0 : Number.NaN;
}

function open<T>(items: Items<T>, number: number): Source<T> {
  const object = Object(items);
  const isAsync = typeof object[Symbol.asyncIterator] === 'function';
  if (!isAsync && typeof object[Symbol.iterator] !== 'function') throw notIterable(`source ${number}`, items);
  const iterator = object[isAsync ? Symbol.asyncIterator : Symbol.iterator]();
  return { number, iterator, isAsync, state: 'idle', head: undefined as T, count: 0 };
}

function ask<T>(source: Source<T>): IteratorResult<T> | Promise<IteratorResult<T>> {
  source.state = 'reading';
  return source.iterator.next();
}

function accept<T>(source: Source<T>, next: IteratorResult<T>, order: Compare<T>): void {
  source.state = next.done ? 'ended' : 'idle';
  if (next.done) return;
  if (source.count > 0 && order(source.head, next.value) > 0) {
    throw new VisorError(
      'NOT_SORTED',
      `Source ${source.number} of mergeSorted() is not sorted: ${show(next.value)}, at index ${source.count}, follows ${show(source.head)}. Sort it with the same compare function.`,
    );
  }
  source.head = next.value;
  source.count++;
}

function siftDown<S>(heap: S[], from: number, precedes: (a: S, b: S) => boolean): void {
  for (let at = from, child = 2 * at + 1; child < heap.length; at = child, child = 2 * at + 1) {
    if (child + 1 < heap.length && precedes(heap[child + 1] as S, heap[child] as S)) child++;
    const parent = heap[at] as S;
    if (!precedes(heap[child] as S, parent)) return;
    heap[at] = heap[child] as S;
    heap[child] = parent;
  }
}

/** A failure to close is thrown only if it would hide no other. */
async function closeAll<T>(sources: Source<T>[], hasFailed: boolean): Promise<void> {
  const closing: Promise<unknown>[] = [];
  for (const { iterator, state } of sources) {
    if (state === 'ended') continue;
    const closed = (async () => iterator.return?.())();
    // A generator that waits for its next value closes only once it has it, which may be never.
    if (state === 'reading') closed.catch(() => {});
    else closing.push(closed);
  }
  const refusal = (await Promise.allSettled(closing)).find((result) => result.status === 'rejected');
  if (refusal && !hasFailed) throw refusal.reason;
}

function notIterable(what: string, value: unknown): VisorError {
  return new VisorError(
    'BAD_ITEMS',
    `mergeSorted() cannot iterate over ${what}, ${show(value)}. Pass an array of iterables or async iterables.`,
  );
}
