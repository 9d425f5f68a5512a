import { ExtData } from '@msgpack/msgpack';
import { DATA_CLASSES } from './data-classes.js';
import { buildError, type ErrorField } from './error-fields.js';
import { check, TAG } from './format.js';
import { reportLoss } from './losses.js';

/** Turns a decoded tree back into the value that was lowered, in place where it can. */
export function raise(tree: unknown, blobs: Buffer): unknown {
  return new Raising(blobs).value(tree);
}

// A smaller Buffer is cheap to copy, and then keeps nothing else alive.
const VIEWED_BYTES = 16 * 1024;
const MAX_ARRAY_LENGTH = 2 ** 32 - 1;
const VIEW_KIND = /^(DataView|(Big)?(Int|Uint|Float)\d+(Clamped)?Array)$/;

class Raising {
  readonly #blobs: Buffer;
  #unusedBytes: number;

  constructor(blobs: Buffer) {
    this.#blobs = blobs;
    this.#unusedBytes = blobs.length;
  }

  value(tree: unknown): unknown {
    if (typeof tree !== 'object' || tree === null) return tree;
    if (Array.isArray(tree)) {
      if (tree[0] instanceof ExtData) return this.#tagged(tree[0].type, tree);
      for (let index = 0; index < tree.length; index++) {
        if (typeof tree[index] === 'object') tree[index] = this.value(tree[index]);
      }
      return tree;
    }
    check(!(tree instanceof ExtData), 'a tag is out of place');
    const record = tree as Record<string, unknown>;
    for (const key of Object.keys(record)) {
      if (typeof record[key] === 'object') record[key] = this.value(record[key]);
    }
    return record;
  }

  #tagged(tag: number, tree: unknown[]): unknown {
    switch (tag) {
      case TAG.undefined:
        return undefined;
      case TAG.negativeZero:
        return -0;
      case TAG.bigint:
        return BigInt(`0x${this.#string(tree[2])}`) * (tree[1] ? -1n : 1n);
      case TAG.text:
        return this.#blob(tree[2], tree[3]).toString(tree[1] ? 'utf16le' : 'utf8');
      case TAG.binary:
        return this.#binary(this.#string(tree[1]), this.#blob(tree[2], tree[3]));
      case TAG.date:
        check(typeof tree[1] === 'number', 'a date is no number');
        return new Date(tree[1]);
      case TAG.regExp:
        return new RegExp(this.#string(tree[1]), this.#string(tree[2]));
      case TAG.url:
        return new URL(this.#string(tree[1]));
      case TAG.boxed:
        return tree.length > 2 ? this.#dataObject(tree) : Object(this.value(tree[1]));
      case TAG.map:
        return this.#map(tree);
      case TAG.set:
        return new Set(tree.slice(1).map((member) => this.value(member)));
      case TAG.object:
        return this.#entries({}, tree, 1);
      case TAG.array:
        return this.#entries(emptyArray(count(tree[1])), tree, 2);
      case TAG.error:
        return this.#error(tree);
      default:
        throw new Error(`it holds the unknown tag ${tag}`);
    }
  }

  #string(tree: unknown): string {
    const value = this.value(tree);
    check(typeof value === 'string', 'a string is missing');
    return value;
  }

  #blob(offset: unknown, length: unknown): Buffer {
    const start = count(offset);
    const end = start + count(length);
    // Without this sum, a short input could have one blob copied again and again.
    this.#unusedBytes -= end - start;
    check(end <= this.#blobs.length && this.#unusedBytes >= 0, 'a blob is out of bounds');
    return this.#blobs.subarray(start, end);
  }

  #binary(kind: string, bytes: Buffer): unknown {
    if (kind === 'Buffer') {
      const isMostOfMessage = bytes.length >= VIEWED_BYTES && bytes.length * 2 > bytes.buffer.byteLength;
      return isMostOfMessage ? bytes : Buffer.from(bytes);
    }
    const { buffer } = new Uint8Array(bytes);
    if (kind === 'ArrayBuffer') return buffer;
    const View = VIEW_KIND.test(kind) ? Reflect.get(globalThis, kind) : undefined;
    check(View !== undefined, 'it holds a kind of typed array that this Node.js lacks');
    return new View(buffer);
  }

  #dataObject(tree: unknown[]): object {
    const fields = Object(this.value(tree[1]));
    const [type, ...parts] = tree.slice(2).map((part) => this.#string(part)) as [string, ...string[]];
    try {
      const built = DATA_CLASSES.get(type)?.build(parts, fields);
      if (built !== undefined) return Object.defineProperties(built, Object.getOwnPropertyDescriptors(fields));
    } catch {
      // The sender's Node has a class that this one lacks, or lets it hold more.
    }
    reportLoss('value', { kind: 'unbuilt', type, steps: [] });
    return fields;
  }

  #map(tree: unknown[]): Map<unknown, unknown> {
    const map = new Map();
    for (let at = 1; at < tree.length; at += 2) map.set(this.value(tree[at]), this.value(tree[at + 1]));
    return map;
  }

  #entries(target: object, tree: unknown[], start: number): object {
    for (let at = start; at < tree.length; at += 2) {
      // Assigning `__proto__` would set the prototype.
      Object.defineProperty(target, this.#string(tree[at]), {
        value: this.value(tree[at + 1]),
        enumerable: true,
        writable: true,
        configurable: true,
      });
    }
    return target;
  }

  #error(tree: unknown[]): Error {
    const fields: ErrorField[] = [];
    for (let at = 2; at < tree.length; at += 3) {
      fields.push({ key: this.#string(tree[at]), enumerable: tree[at + 1] === true, value: this.value(tree[at + 2]) });
    }
    return buildError(this.#string(tree[1]), fields);
  }
}

function count(tree: unknown): number {
  check(typeof tree === 'number' && Number.isInteger(tree) && tree >= 0, 'a length is no whole number');
  return tree;
}

function emptyArray(length: number): unknown[] {
  // At the largest length V8 stores an array as a table, which then takes no memory for its holes.
  const array = new Array(MAX_ARRAY_LENGTH);
  array.length = length;
  return array;
}
