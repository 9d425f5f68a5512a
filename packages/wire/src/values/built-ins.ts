import { types } from 'node:util';
import { isUnexportedClass, loadedExports } from './node-classes.js';

/** The built-in class that an object is of, or that its class extends. */
export interface BuiltIn {
  name: string;
  prototype: object;
}

/** The nearest built-in class of the objects that have this prototype. `Object` is none. */
export function builtInOf(prototype: object | null): BuiltIn | undefined {
  if (prototype === null || prototype === lastOwn) return undefined;
  let found = known.get(prototype);
  if (found === undefined) {
    found = search(prototype) ?? null;
    known.set(prototype, found);
  }
  if (found === null) lastOwn = prototype;
  return found ?? undefined;
}

/** Names an object that has no fields, if it is more than an empty record: `Math`, an iterator, an addon's handle. */
export function nameOfFieldless(value: object): string | undefined {
  if (!(value instanceof Object) && types.isExternal(value)) return 'External';
  const tag = (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  return typeof tag === 'string' && tag !== 'Module' ? tag : undefined;
}

/** The `Map` of `[object Map]`. */
export function tagOf(value: object): string {
  const text = Object.prototype.toString.call(value);
  return text === '[object Object]' ? 'Object' : text.slice('[object '.length, -1);
}

const known = new WeakMap<object, BuiltIn | null>();
// The items of a loop are mostly of one class of the program's own, and this spares each of them the lookup.
let lastOwn: object | undefined;

function search(start: object): BuiltIn | undefined {
  for (let prototype = start; prototype !== null; prototype = Object.getPrototypeOf(prototype)) {
    const type = Object.hasOwn(prototype, 'constructor') ? prototype.constructor : undefined;
    if (typeof type !== 'function') {
      // What `Intl.Segmenter` gives has neither a class nor a tag.
      if (isNative(Object.getOwnPropertyDescriptor(prototype, 'containing')?.value)) {
        return { name: 'Segments', prototype };
      }
      continue;
    }
    const { name } = type;
    // A `Url` is all in its fields. `process.env` has a native class with no name.
    if (typeof name !== 'string' || name === '' || name === 'Object' || name === 'Url') continue;
    // Many classes of data extend it. It holds only listeners, and those are refused as functions.
    if (name === 'EventEmitter' && prototype !== start) continue;
    const isBuiltIn = isUnexportedClass(name, prototype) || isNative(type) || isExported(name, prototype);
    if (isBuiltIn) return { name, prototype };
  }
  return undefined;
}

function isNative(value: unknown): boolean {
  return typeof value === 'function' && Function.prototype.toString.call(value).endsWith('{ [native code] }');
}

function isExported(name: string, prototype: object): boolean {
  const has = (holder: object): boolean => Reflect.get(holder, name)?.prototype === prototype;
  // Node's global classes are not enumerable, unlike one that a program assigns.
  if (Object.getOwnPropertyDescriptor(globalThis, name)?.enumerable === false && has(globalThis)) return true;
  return loadedExports().get(name)?.some(has) ?? false;
}
