import type { NodeInfo, Platform } from '@taskvisor/base';
import { isHost, isPort } from '../trust/address.js';

/** A running visor, as it describes itself. */
export interface ClusterMember {
  node: NodeInfo;
  /** Random at each start of a visor. */
  instance: string;
  /** With `port`, the address of its mesh port. */
  host: string;
  port: number;
  /** X25519 public key: SPKI in base64url. */
  exchangeKey: string;
  protocol: number;
  version: string;
  /** See `hasFeature`. A visor of the first release lists none, and a later one may list some that are unknown here. */
  features?: readonly string[] | undefined;
  status: MemberStatus;
  /** The visor has stopped cleanly. Only one with the feature `farewell` sets this. */
  left?: true | undefined;
}

/** What changes while a visor runs. */
export interface MemberStatus {
  draining: boolean;
  load: number;
  agents: number;
  maxAgents: number;
  /** The ids of the jobs that have agents or their master on the node. */
  jobs: string[];
  /** The digests of the shipments whose detached master is on the node. */
  code?: string[];
}

export const MAX_MEMBER_BYTES = 64 * 1024;
export const MAX_LABELS = 64;
export const MAX_CODE_IN_USE = 128;
const RECORD_VERSION = 1;

export function encodeMember(member: ClusterMember): Uint8Array {
  return Buffer.from(JSON.stringify({ record: RECORD_VERSION, ...member }));
}

/** Reads a record from another machine. Gives `undefined` unless every field is safe to use and to print. */
export function decodeMember(bytes: Uint8Array): ClusterMember | undefined {
  if (bytes.length > MAX_MEMBER_BYTES) return undefined;
  try {
    const { record, node, instance, host, port, exchangeKey, protocol, version, features, status, left } = JSON.parse(
      Buffer.from(bytes).toString(),
    );
    const { name, region, labels, cpus, memoryMb } = node;
    const { draining, load, agents, maxAgents, jobs, code } = status;
    const valid =
      record === RECORD_VERSION &&
      isNodeName(name) &&
      [region, instance, exchangeKey, version].every(isLabelValue) &&
      areLabels(labels) &&
      [cpus, memoryMb, protocol, agents, maxAgents].every((number) => Number.isSafeInteger(number) && number >= 0) &&
      cpus > 0 &&
      typeof draining === 'boolean' &&
      Number.isFinite(load) &&
      [...jobs, ...(code ?? []), ...(features ?? [])].every((text) => isLabelValue(text)) &&
      [jobs, code ?? [], features ?? []].every(Array.isArray) &&
      isHost(host) &&
      isPort(port);
    if (!valid) return undefined;
    const fixed = { instance, host, port, exchangeKey, protocol, version, features };
    return {
      node: { name, region, labels, cpus, memoryMb, ...readPlatform(node.platform) },
      ...fixed,
      status: { draining, load, agents, maxAgents, jobs, code },
      left: left === true || undefined,
    };
  } catch {
    return undefined;
  }
}

/** One that cannot be read counts as unknown, which costs the node less than being dropped. */
function readPlatform(given: Partial<Platform> | undefined): Pick<NodeInfo, 'platform'> {
  const { os, cpu, libc, abi } = given ?? {};
  const platform = { os, cpu, ...(libc === undefined ? {} : { libc }), abi };
  const isPlain = Object.values(platform).every((text) => typeof text === 'string' && /^\w{1,32}$/.test(text));
  return isPlain ? { platform: platform as Platform } : {};
}

/** Names are plain enough for a folder, a prefix in a log and a flag. */
export function isNodeName(value: unknown): value is string {
  return typeof value === 'string' && /^[a-z\d][\w.-]{0,62}$/i.test(value);
}

/** `name` and `region` are taken: `where` matches them as if they were labels. */
export function isLabelKey(value: string): boolean {
  return /^[a-z\d][\w./-]{0,62}$/i.test(value) && value !== 'name' && value !== 'region';
}

/** Any short text that cannot steer a terminal. */
export function isLabelValue(value: unknown): value is string {
  return typeof value === 'string' && /^[^\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]{1,128}$/u.test(value);
}

function areLabels(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  const entries = Object.entries(value);
  return entries.length <= MAX_LABELS && entries.every(([key, text]) => isLabelKey(key) && isLabelValue(text));
}
