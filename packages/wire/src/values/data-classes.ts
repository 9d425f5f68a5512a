import type { Dirent } from 'node:fs';
import type { BlockList, SocketAddress } from 'node:net';
import { ENTRY_TYPES, loadBuiltIn, newDirent } from './node-classes.js';

/** A built-in class whose hidden content is plain data. That travels as strings, beside the object's own fields. */
interface DataClass {
  /** Throws if this one holds something that strings cannot. */
  read(value: never): string[];
  build(parts: string[], fields: Record<string, unknown>): object;
}

const fs = () => loadBuiltIn<typeof import('node:fs')>('fs');
const net = () => loadBuiltIn<typeof import('node:net')>('net');
const util = () => loadBuiltIn<typeof import('node:util')>('util');
const crypto = () => loadBuiltIn<typeof import('node:crypto')>('crypto');

const TEMPORAL_CLASSES = [
  ...['Duration', 'Instant', 'PlainDate', 'PlainDateTime', 'PlainMonthDay', 'PlainTime', 'PlainYearMonth'],
  'ZonedDateTime',
];

/** By the name of the class, which is also what is sent. */
export const DATA_CLASSES = new Map<string, DataClass>([
  ['URLSearchParams', { read: readPairs, build: (parts) => new URLSearchParams(pairsOf(parts)) }],
  ['Headers', { read: readPairs, build: (parts) => new Headers(pairsOf(parts)) }],
  ['FormData', { read: readPairs, build: buildFormData }],
  ['MIMEParams', { read: readPairs, build: buildMimeParams }],
  ['MIMEType', asText((text) => new (util().MIMEType)(text))],
  ['X509Certificate', asText((text) => new (crypto().X509Certificate)(text))],
  ['Locale', asText((text) => new Intl.Locale(text))],
  ['SocketAddress', { read: readAddress, build: buildAddress }],
  ['BlockList', { read: (list: BlockList) => [...list.rules], build: buildBlockList }],
  ['Stats', { read: () => [], build: (_, fields) => buildStats(fs().Stats.prototype, fields) }],
  ['BigIntStats', { read: () => [], build: (_, fields) => buildStats(bigIntStats(), fields) }],
  ['Dirent', { read: readDirent, build: buildDirent }],
  ...TEMPORAL_CLASSES.map((name): [string, DataClass] => [
    name,
    asText((text) => Reflect.get(globalThis, 'Temporal')[name].from(text)),
  ]),
]);

function asText(parse: (text: string) => object): DataClass {
  return { read: (value: object) => [value.toString()], build: ([text]) => parse(text as string) };
}

function readPairs(pairs: Iterable<[string, unknown]>): string[] {
  const parts = [...pairs].flat();
  if (parts.every((part) => typeof part === 'string')) return parts;
  throw new TypeError('It holds a file.');
}

function pairsOf(parts: string[]): [string, string][] {
  return Array.from({ length: parts.length / 2 }, (_, at) => parts.slice(2 * at, 2 * at + 2) as [string, string]);
}

function buildFormData(parts: string[]): FormData {
  const form = new FormData();
  for (const [name, value] of pairsOf(parts)) form.append(name, value);
  return form;
}

function buildMimeParams(parts: string[]): object {
  const { params } = new (util().MIMEType)('text/plain');
  for (const [name, value] of pairsOf(parts)) params.set(name, value);
  return params;
}

function readAddress({ address, family, port, flowlabel }: SocketAddress): string[] {
  return [address, family, String(port), String(flowlabel)];
}

function buildAddress([address, family, port, flowlabel]: string[]): SocketAddress {
  return new (net().SocketAddress)({
    address,
    family: family as 'ipv4',
    port: Number(port),
    flowlabel: Number(flowlabel),
  });
}

/** A rule reads `Range: IPv4 10.0.0.1-10.0.0.9`, and the newest comes first. */
function buildBlockList(rules: string[]): BlockList {
  const list = new (net().BlockList)();
  for (const rule of rules.toReversed()) {
    const [kind, version, first, second] = rule.split(/[ /-]/) as [string, string, string, string];
    const family = version.toLowerCase() as 'ipv4';
    if (kind === 'Range:') list.addRange(first, second, family);
    else if (kind === 'Subnet:') list.addSubnet(first, Number(second), family);
    else list.addAddress(first, family);
  }
  return list;
}

function bigIntStats(): object {
  return Object.getPrototypeOf(fs().statSync(process.execPath, { bigint: true }));
}

function buildStats(prototype: object, fields: Record<string, unknown>): object {
  const stats = Object.create(prototype);
  // From Node 22 on the dates are getters, so they are not among the fields that such a sender gives.
  for (const time of ['atime', 'mtime', 'ctime', 'birthtime']) {
    if (!(time in stats || time in fields)) stats[time] = new Date(Math.round(Number(fields[`${time}Ms`])));
  }
  return stats;
}

function readDirent(entry: Dirent): string[] {
  return ENTRY_TYPES.filter((type) => entry[type]());
}

function buildDirent([type]: string[], { name, parentPath, path }: Record<string, unknown>): Dirent {
  return newDirent(name, type, parentPath ?? path);
}
