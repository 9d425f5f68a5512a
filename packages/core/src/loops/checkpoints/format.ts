import crypto from 'node:crypto';
import { decodeList, encode, keyBytes, ListWriter } from '@taskvisor/wire';

// docs/checkpoints.md describes these bytes. A change to them, or to the codec's, needs a new version.
export const VERSION = 1;
export const FIRST_LINE = Buffer.from(`taskvisor checkpoint ${VERSION}\n`);
export const KEY_BYTES = 16;
export const HEAD_BYTES = 16;

const KEYS_AT = KEY_BYTES + 4;
/** A record's head, scope and count. */
export const RECORD_START_BYTES = HEAD_BYTES + KEYS_AT;
// One value is read by decoding its whole record.
export const MAX_RECORD_VALUES = 256;
const MAX_RECORD_BYTES = 1 << 20;
const SMALL_BYTES = 4096;

/** What made a result. */
export interface Origin {
  /** The digest of the program. */
  code: string;
  node: string;
  agent: number;
  attempts: number;
}

/** Values that one agent gave together. */
export interface Results extends Origin {
  values: unknown[];
}

/** One stored value. */
export interface Found {
  origin: Origin;
  value: unknown;
  bytes: number;
}

/** The version that a file's first bytes name, if they are a checkpoint's. */
export function versionOf(start: Buffer): number | undefined {
  const digits = /^taskvisor checkpoint ([1-9]\d{0,8})\n/.exec(start.toString('latin1'))?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** What all the items of a loop have in common. */
export function scopeOf(task: string, shared: Uint8Array | undefined): Buffer {
  return digest(KEY_BYTES, encode(task), keyBytes(shared ?? encode(undefined)));
}

/** The key of the first item with this content. */
export function firstKeyOf(scope: Buffer, item: Uint8Array): Buffer {
  return digest(KEY_BYTES, scope, keyBytes(item));
}

/** Turns that key into the key of an item that has `earlier` equal ones before it. */
export function advanceKey(key: Buffer, earlier: number): void {
  if (earlier > 0) digest(KEY_BYTES, key, Buffer.from(String(earlier))).copy(key);
}

export function encodeRecords(scope: Buffer, keys: Buffer[], results: Results): Buffer {
  const { code, node, agent, attempts, values } = results;
  const parts: Uint8Array[] = [];
  const list = new ListWriter('result');
  for (let start = 0, end = 0; start < keys.length; start = end) {
    for (const field of [code, node, agent, attempts]) list.add(field);
    do list.add(values[end++]);
    while (end < keys.length && end - start < MAX_RECORD_VALUES && list.bytes < MAX_RECORD_BYTES);
    const index = Buffer.concat([scope, Buffer.alloc(4), ...keys.slice(start, end)]);
    index.writeUInt32LE(end - start, KEY_BYTES);
    const encoded = list.finish();
    const head = Buffer.allocUnsafe(HEAD_BYTES);
    head.writeUInt32LE(index.length + encoded.length);
    digest(8, index, encoded).copy(head, 4);
    digest(4, head.subarray(0, 12)).copy(head, 12);
    parts.push(head, index, encoded);
  }
  return Buffer.concat(parts);
}

/** A head has its own checksum, or a damaged length would look like a torn tail. */
export function bodyBytesOf(head: Buffer): number | undefined {
  return digest(4, head.subarray(0, 12)).equals(head.subarray(12)) ? head.readUInt32LE() : undefined;
}

/** Whether a head begins at some byte of these, with the start of a body behind it. */
export function holdsHead(bytes: Buffer): boolean {
  for (let at = 0; at + RECORD_START_BYTES <= bytes.length; at++) {
    // The count rules out nearly every place, and costs far less than the checksum.
    const count = bytes.readUInt32LE(at + HEAD_BYTES + KEY_BYTES);
    if (count === 0 || count > MAX_RECORD_VALUES) continue;
    if (bodyBytesOf(bytes.subarray(at, at + HEAD_BYTES)) !== undefined) return true;
  }
  return false;
}

export function isIntact(head: Buffer, body: Buffer): boolean {
  return digest(8, body).equals(head.subarray(4, 12));
}

/** A record's scope, and its keys end to end. */
export function keysOf(body: Buffer): { scope: Buffer; keys: Buffer } {
  return { scope: body.subarray(0, KEY_BYTES), keys: body.subarray(KEYS_AT, listAt(body)) };
}

export function resultsOf(body: Buffer): Results {
  const [code, node, agent, attempts, ...values] = decodeList(body.subarray(listAt(body)));
  return { code, node, agent, attempts, values } as Results;
}

function listAt(body: Buffer): number {
  return KEYS_AT + KEY_BYTES * body.readUInt32LE(KEY_BYTES);
}

function digest(bytes: number, ...parts: Uint8Array[]): Buffer {
  // From Node 20.12 on, a small input needs no Hash object, which costs more than the hashing.
  if (typeof crypto.hash === 'function' && parts.every(({ length }) => length < SMALL_BYTES)) {
    return Buffer.from(crypto.hash('sha256', Buffer.concat(parts), 'hex').slice(0, 2 * bytes), 'hex');
  }
  const hash = crypto.createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest().subarray(0, bytes);
}
