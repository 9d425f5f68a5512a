import { randomUUID } from 'node:crypto';
import { VisorError } from '@taskvisor/base';
import type { Change, View } from './view.js';

const FORMAT = 1;
const MARK = Uint8Array.of(1);

/**
 * An entry lies under `['cache', name, …]`: `'head', id` is this as JSON, `'key', id` the key in UTF-16, `'value', id`
 * the value, and `'expiry', expiresMs, id` its place in the order of removal. `name` and `id` are hex.
 */
export interface EntryHead {
  format: number;
  write: string;
  bytes: number;
  expiresMs: number | null;
  /** In a placeholder, the lease of the key's creator. It is only a head, and has expired, so readers pass it over. */
  creator?: string;
}

export function readHead(view: View, name: string, id: string): EntryHead | undefined {
  const head = parseHead(view, name, id);
  if (head === undefined || head.format === FORMAT) return head;
  throw new VisorError(
    'STORE_TOO_NEW',
    `The cache "${Buffer.from(name, 'hex')}" has an entry of format ${head.format}, and this Taskvisor reads format ` +
      `${FORMAT}. Upgrade Taskvisor, or empty it with "visor cache clear".`,
  );
}

export function readKey(view: View, name: string, id: string): string {
  return (view.getLarge(['cache', name, 'key', id]) as Buffer).toString('utf16le');
}

export function readValue(view: View, name: string, id: string): Uint8Array {
  return view.getLarge(['cache', name, 'value', id]) as Buffer;
}

export function hasExpired({ expiresMs }: EntryHead, nowMs = Date.now()): boolean {
  return expiresMs !== null && expiresMs <= nowMs;
}

function allIds(view: View, name: string): string[] {
  return [...view.keys(['cache', name, 'head'])].map((key) => key[3] as string);
}

export function allEntries(view: View, name: string): { id: string; head: EntryHead }[] {
  return allIds(view, name).map((id) => ({ id, head: readHead(view, name, id) as EntryHead }));
}

export function liveEntries(view: View, name: string): { id: string; head: EntryHead }[] {
  const nowMs = Date.now();
  return allEntries(view, name).filter(({ head }) => !hasExpired(head, nowMs));
}

/** Those of other formats count too. */
export function countEntries(view: View, name: string): number {
  return allIds(view, name).filter((id) => !parseHead(view, name, id)?.creator).length;
}

export function putEntry(change: Change, name: string, id: string, key: string, value: Uint8Array, ttlMs?: number) {
  const expiresMs = ttlMs === undefined ? null : Math.ceil(Date.now() + ttlMs);
  replaceHead(change, name, id, { format: FORMAT, write: randomUUID(), bytes: value.length, expiresMs });
  change.putLarge(['cache', name, 'key', id], Buffer.from(key, 'utf16le'));
  change.putLarge(['cache', name, 'value', id], value);
  if (expiresMs !== null) change.put(['cache', name, 'expiry', expiresMs, id], MARK);
}

export function putPlaceholder(change: Change, name: string, id: string, creator: string): void {
  replaceHead(change, name, id, { format: FORMAT, write: randomUUID(), bytes: 0, expiresMs: 0, creator });
}

export function dropEntry(change: Change, name: string, id: string): void {
  const head = readHead(change, name, id);
  if (head) dropParts(change, name, id, head.expiresMs);
}

/** Removes up to `max` entries, and gives their number. */
export function dropExpired(change: Change, name: string, max: number): number {
  const nowMs = Date.now();
  let count = 0;
  for (const key of change.keys(['cache', name, 'expiry'])) {
    if (count === max || (key[3] as number) > nowMs) break;
    dropParts(change, name, key[4] as string, key[3] as number);
    count++;
  }
  return count;
}

function parseHead(view: View, name: string, id: string): EntryHead | undefined {
  const bytes = view.get(['cache', name, 'head', id]);
  return bytes && JSON.parse(bytes.toString());
}

function replaceHead(change: Change, name: string, id: string, head: EntryHead): void {
  dropEntry(change, name, id);
  change.put(['cache', name, 'head', id], Buffer.from(JSON.stringify(head)));
  if (!change.get(['cache-name', name])) change.put(['cache-name', name], MARK);
}

function dropParts(change: Change, name: string, id: string, expiresMs: number | null): void {
  change.remove(['cache', name, 'head', id]);
  change.removeLarge(['cache', name, 'key', id]);
  change.removeLarge(['cache', name, 'value', id]);
  if (expiresMs !== null) change.remove(['cache', name, 'expiry', expiresMs, id]);
}
