import { types } from 'node:util';
import { ExtData } from '@msgpack/msgpack';
import type { VisorError } from '@taskvisor/base';
import { NO_BYTES } from '../bytes.js';
import { LIMITS } from '../limits.js';
import { builtInOf, nameOfFieldless, tagOf } from './built-ins.js';
import { DATA_CLASSES } from './data-classes.js';
import { isDenseArray } from './dense-array.js';
import { errorClassOf, errorFields, isError } from './error-fields.js';
import { TAG } from './format.js';
import type { Loss } from './losses.js';
import { describePath, notSendable, type PathStep, tooDeep, tooLarge } from './refusals.js';
import { isInlineText, measureText, type Text } from './text.js';

/** A value as a tree that MessagePack carries unchanged, and the bulk data that goes beside it. */
export interface Lowered {
  tree: unknown;
  blobs: (Uint8Array | Text)[];
  blobBytes: number;
  /** The first of each type. */
  losses: Loss[] | undefined;
}

/** Takes a value apart for MessagePack. The blobs still refer to the value's own memory. */
export function lower(value: unknown, name: string): Lowered {
  return new Lowering(value, name, undefined).run();
}

const MARK = Object.fromEntries(
  Object.entries(TAG).map(([name, type]) => [name, new ExtData(type, NO_BYTES)]),
) as Record<keyof typeof TAG, ExtData>;
const UNDEFINED = [MARK.undefined];
const NEGATIVE_ZERO = [MARK.negativeZero];

// The tree takes many times the memory of its bytes, and an object referred to a million times is copied as often.
// So past this size the whole value is weighed first, by a walk that keeps no tree and visits large parts once.
const WEIGH_FIRST_BYTES = 8 * 1024 * 1024;
const REMEMBERED_BYTES = 1024;

// Their content is hidden from us or tied to this process. Other such built-ins go with a warning instead, because
// programs that carry one along unused, such as an item with a `signal`, must keep working.
const OPAQUE = new Set([
  ...['Promise', 'WeakMap', 'WeakSet', 'WeakRef', 'FinalizationRegistry', 'SharedArrayBuffer', 'Symbol'],
  ...['Generator', 'AsyncGenerator', 'Array Iterator', 'Map Iterator', 'Set Iterator', 'String Iterator'],
  ...['Blob', 'File', 'KeyObject', 'CryptoKey', 'ReadableStream', 'WritableStream', 'TransformStream'],
]);

const WEB_DATA = new Set(['URLSearchParams', 'Headers', 'FormData']);

class Lowering implements Lowered {
  tree: unknown;
  readonly blobs: (Uint8Array | Text)[] = [];
  blobBytes = 0;
  losses: Loss[] | undefined;
  /** A lower bound on the size of the encoded tree. */
  #treeBytes = 0;
  readonly #root: unknown;
  readonly #name: string;
  readonly #ancestors: object[] = [];
  /** For each ancestor, the step being taken into it. */
  readonly #steps: PathStep[] = [];
  /** The sizes of large parts, if this walk only weighs. */
  readonly #weights: Map<object, number> | undefined;
  #isWeighed = false;
  #refusal: VisorError | undefined;

  constructor(root: unknown, name: string, weights: Map<object, number> | undefined) {
    this.#root = root;
    this.#name = name;
    this.#weights = weights;
  }

  run(): Lowered {
    try {
      this.tree = this.#value(this.#root);
    } catch (cause) {
      if (this.#refusal !== undefined && cause === this.#refusal) throw cause;
      const detail = types.isNativeError(cause) ? ` (${cause.message})` : '';
      throw notSendable(this.#path(), `reading it threw${detail}`, { cause });
    }
    if (this.#bytes > LIMITS.valueBytes) throw tooLarge(this.#name, this.#bytes, LIMITS.valueBytes);
    return this;
  }

  get #bytes(): number {
    return this.#treeBytes + this.blobBytes;
  }

  #value(value: unknown): unknown {
    switch (typeof value) {
      case 'number':
        if (!Number.isInteger(value)) this.#treeBytes += 8;
        return Object.is(value, -0) ? NEGATIVE_ZERO : value;
      case 'string':
        return this.#string(value);
      case 'boolean':
        return value;
      case 'undefined':
        return UNDEFINED;
      case 'bigint':
        return [MARK.bigint, value < 0n, this.#string((value < 0n ? -value : value).toString(16))];
      case 'object':
        if (value === null) return null;
        return this.#weights === undefined ? this.#copy(value) : this.#weigh(value, this.#weights);
      default:
        return this.#refuse(notSendable(this.#path(), `it is a ${typeof value}`));
    }
  }

  #string(value: string): unknown {
    if (isInlineText(value)) {
      this.#treeBytes += value.length;
      return value;
    }
    if (this.#bytes > LIMITS.valueBytes) {
      // The value is too large already, and measuring one long string a million times would take minutes.
      this.#treeBytes += value.length;
      return null;
    }
    const text = measureText(value);
    return [MARK.text, text.encoding === 'utf16le', this.#blob(text), text.length];
  }

  #blob(blob: Uint8Array | Text): number {
    const offset = this.blobBytes;
    if (this.#weights === undefined) this.blobs.push(blob);
    this.blobBytes += blob.length;
    return offset;
  }

  #copy(value: object): unknown {
    if (this.#treeBytes > WEIGH_FIRST_BYTES && !this.#isWeighed) {
      try {
        new Lowering(this.#root, this.#name, new Map()).run();
      } catch (refusal) {
        this.#refuse(refusal as VisorError);
      }
      this.#isWeighed = true;
    }
    return this.#object(value);
  }

  #weigh(value: object, weights: Map<object, number>): null {
    const known = weights.get(value);
    if (known !== undefined) {
      this.#treeBytes += known;
      return null;
    }
    const before = this.#bytes;
    this.#object(value);
    if (this.#bytes - before >= REMEMBERED_BYTES) weights.set(value, this.#bytes - before);
    return null;
  }

  #object(value: object): unknown {
    if (Array.isArray(value)) return this.#array(value);
    if (ArrayBuffer.isView(value)) return this.#view(value);
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype) return this.#record(value);
    if (isError(value)) return this.#error(value);
    const kind = tagOf(value);
    if (kind === 'Object') return builtInOf(prototype) ? this.#instance(value, kind) : this.#record(value);
    if (types.isDate(value)) return [MARK.date, Date.prototype.getTime.call(value)];
    if (types.isMap(value)) return this.#map(value);
    if (types.isSet(value)) return this.#set(value);
    if (types.isRegExp(value)) return [MARK.regExp, this.#string(value.source), value.flags];
    if (types.isArrayBuffer(value)) return this.#binary('ArrayBuffer', new Uint8Array(value));
    if (OPAQUE.has(kind)) this.#refuse(notSendable(this.#path(), `it is of type ${kind}`));
    if (types.isBoxedPrimitive(value)) return [MARK.boxed, this.#value(value.valueOf())];
    if (kind === 'URL' && 'href' in value) return [MARK.url, this.#string(new URL(String(value.href)).href)];
    return this.#instance(value, kind);
  }

  #instance(value: object, kind: string): unknown {
    // Packages such as undici have their own classes of the web platform, with the same tags.
    const type = builtInOf(Object.getPrototypeOf(value))?.name ?? (WEB_DATA.has(kind) ? kind : undefined);
    if (type === undefined) return this.#record(value);
    let parts: string[] | undefined;
    try {
      parts = DATA_CLASSES.get(type)?.read(value as never);
    } catch {
      // It holds more than data, or only looks like one of its class.
    }
    if (parts === undefined) return this.#hollow(value, type);
    const fields = this.#fields(value, Object.keys(value));
    return [MARK.boxed, fields, type, ...parts.map((part) => this.#string(part))];
  }

  #hollow(value: object, type: string): unknown {
    this.#lose('hollow', type);
    const { losses } = this;
    const fields = this.#fields(value, Object.keys(value));
    // The built-ins inside this one get no warnings of their own.
    this.losses = losses;
    return fields;
  }

  #lose(kind: Loss['kind'], type: string): void {
    const losses = this.losses ?? [];
    if (losses.some((loss) => loss.type === type)) return;
    this.losses = [...losses, { kind, type, steps: this.#steps.slice(0, this.#ancestors.length) }];
  }

  #view(view: ArrayBufferView): unknown {
    const { buffer } = view;
    if (isShared(buffer)) this.#lose('copied', 'SharedArrayBuffer');
    if (Buffer.isBuffer(view)) return this.#binary('Buffer', view);
    const kind = (view as Uint8Array)[Symbol.toStringTag];
    return this.#binary(kind, new Uint8Array(buffer, view.byteOffset, view.byteLength));
  }

  #binary(kind: string, bytes: Uint8Array): unknown {
    return [MARK.binary, kind, this.#blob(bytes), bytes.length];
  }

  #array(array: unknown[]): unknown {
    if (!isDenseArray(array)) return this.#entries(array, Object.keys(array), [MARK.array, array.length]);
    const depth = this.#enter(array);
    const length = array.length;
    const tree = new Array(length);
    for (let index = 0; index < length; index++) tree[index] = this.#child(depth, index, array[index]);
    return this.#leave(tree);
  }

  #record(record: object): unknown {
    const keys = Object.keys(record);
    const type = keys.length === 0 ? nameOfFieldless(record) : undefined;
    return type === undefined ? this.#fields(record, keys) : this.#hollow(record, type);
  }

  #fields(record: object, keys: string[]): unknown {
    for (const key of keys) if (!isInlineKey(key)) return this.#entries(record, keys, [MARK.object]);
    const depth = this.#enter(record);
    const tree: Record<string, unknown> = {};
    for (const key of keys) {
      this.#treeBytes += key.length + 1;
      tree[key] = this.#field(depth, record, key);
    }
    return this.#leave(tree);
  }

  #entries(source: object, keys: string[], tree: unknown[]): unknown {
    const depth = this.#enter(source);
    for (const key of keys) tree.push(this.#string(key), this.#field(depth, source, key));
    return this.#leave(tree);
  }

  #map(map: Map<unknown, unknown>): unknown {
    const depth = this.#enter(map);
    const tree: unknown[] = [MARK.map];
    let index = 0;
    Map.prototype.forEach.call(map, (value, key) => {
      tree.push(this.#child(depth, { in: 'keys', index }, key), this.#child(depth, { in: 'values', index }, value));
      index++;
    });
    return this.#leave(tree);
  }

  #set(set: Set<unknown>): unknown {
    const depth = this.#enter(set);
    const tree: unknown[] = [MARK.set];
    Set.prototype.forEach.call(set, (value) => {
      tree.push(this.#child(depth, { in: 'values', index: tree.length - 1 }, value));
    });
    return this.#leave(tree);
  }

  #error(error: Error): unknown {
    const depth = this.#enter(error);
    const className = errorClassOf(error);
    const tree: unknown[] = [MARK.error, className];
    for (const { key, enumerable, value } of errorFields(error, className)) {
      const before = { treeBytes: this.#treeBytes, blobBytes: this.blobBytes, blobs: this.blobs.length };
      const { losses } = this;
      try {
        const field = [this.#string(key), enumerable, this.#child(depth, key, value)];
        if (this.#bytes <= LIMITS.valueBytes) {
          tree.push(...field);
          continue;
        }
      } catch {
        // The field is left out, so that the codec never hides the failure that this error reports.
      }
      this.#treeBytes = before.treeBytes;
      this.blobBytes = before.blobBytes;
      this.blobs.length = before.blobs;
      this.losses = losses;
      this.#ancestors.length = depth + 1;
    }
    return this.#leave(tree);
  }

  #field(depth: number, source: object, key: string): unknown {
    // The step comes first, because the getter may throw.
    this.#steps[depth] = key;
    this.#treeBytes++;
    return this.#value((source as Record<string, unknown>)[key]);
  }

  #child(depth: number, step: PathStep, value: unknown): unknown {
    this.#steps[depth] = step;
    this.#treeBytes++;
    return this.#value(value);
  }

  #enter(container: object): number {
    const depth = this.#ancestors.length;
    const seenAt = this.#ancestors.indexOf(container);
    if (seenAt >= 0) this.#refuse(notSendable(this.#path(), `it is a cycle, leading back to ${this.#path(seenAt)}`));
    if (depth >= LIMITS.nesting) this.#refuse(tooDeep(this.#path()));
    this.#ancestors.push(container);
    return depth;
  }

  #leave(tree: unknown): unknown {
    this.#ancestors.pop();
    return tree;
  }

  #path(depth = this.#ancestors.length): string {
    return describePath(this.#name, this.#steps.slice(0, depth));
  }

  #refuse(refusal: VisorError): never {
    this.#refusal = refusal;
    throw refusal;
  }
}

function isShared(buffer: ArrayBufferLike): boolean {
  return !(buffer instanceof ArrayBuffer) && types.isSharedArrayBuffer(buffer);
}

function isInlineKey(key: string): boolean {
  return key !== '__proto__' && isInlineText(key);
}
