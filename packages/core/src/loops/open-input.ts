import { types } from 'node:util';
import { show, VisorError } from '@taskvisor/base';
import { QueueHandle } from '../state/queue-handle.js';
import type { Input } from './input.js';
import { IteratedInput } from './iterated-input.js';
import { arrayInput, ListedInput } from './listed-input.js';
import { Range } from './range.js';

/** What a loop runs over: any iterable or async iterable, endless ones too. */
export type Items<I> = Iterable<I> | AsyncIterable<I>;

export function openInput(method: string, items: Items<unknown>): Input {
  if (items instanceof Range) return new ListedInput(items.length, (index) => items.valueAt(index));
  if (Array.isArray(items)) return arrayInput(items);
  if (items instanceof QueueHandle) {
    throw new VisorError('BAD_ITEMS', `${method}() would never end on queue "${items.name}". Use stream(queue, task).`);
  }
  const object = Object(items);
  if (typeof (object[Symbol.asyncIterator] ?? object[Symbol.iterator]) !== 'function') {
    const remedy = types.isPromise(items) ? 'Await it first.' : 'Pass an array, range(n), or any other iterable.';
    throw new VisorError('BAD_ITEMS', `${method}() cannot iterate over ${show(items)}. ${remedy}`);
  }
  const total = types.isSet(items) || types.isMap(items) ? items.size : types.isTypedArray(items) ? items.length : null;
  return new IteratedInput(items, total ?? undefined);
}
