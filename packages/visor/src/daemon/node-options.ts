import { hostname } from 'node:os';
import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import {
  isHost,
  isLabelKey,
  isLabelValue,
  isNodeName,
  MAX_LABELS,
  parseAddress,
  readStateFile,
  visorHome,
  writeStateFile,
} from '@taskvisor/control';
import { isWildcard } from './addresses.js';

/** The flags of `init` and `join`. One that is left out is as it was last time, or else has its default. */
export interface NodeOptions {
  name?: string;
  region?: string;
  labels?: Record<string, string>;
  cpus?: number;
  maxAgents?: number;
  bind?: string;
  /** `HOST` or `HOST:PORT`. */
  advertise?: string;
  /** 0 is any free one. */
  port?: number;
}

/** What a node keeps between runs. Only options that were given are kept, so that defaults follow the machine. */
export interface NodeState {
  options: NodeOptions;
  /** Of a node that joined. */
  token?: string;
}

export const DEFAULT_BIND = '0.0.0.0';
export const DEFAULT_REGION = 'default';
// Not 4222, which the service of a packaged nats-server takes.
export const DEFAULT_NATS_PORT = 7420;
export const DEFAULT_PORT = 7421;

/** Each node has a folder of its own, so that several can share one `VISOR_HOME`. */
export function nodeFolder(name: string): string {
  return join(visorHome(), 'nodes', name);
}

/** The state of a node, with the options that were given now laid over those it kept. */
export function loadNodeState(name: string, given: NodeOptions): NodeState {
  const saved = readStateFile<NodeState>(stateFile(name), ({ options }) => typeof options === 'object');
  const changes = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  return { token: saved?.token, options: { ...saved?.options, ...changes } };
}

export function saveNodeState(name: string, state: NodeState): void {
  writeStateFile(stateFile(name), state);
}

/** The host's name, made into a valid node name. */
export function defaultNodeName(host = hostname()): string {
  const name = host
    .replace(/[^\w.-]/g, '-')
    .replace(/^[_.-]+/, '')
    .slice(0, 63);
  return name === '' ? 'node' : name;
}

/** Throws `BAD_FLAG` for text that cannot be used. It is not repeated, since it may hold terminal control codes. */
export function checkNodeOptions({ name, region, labels = {}, bind, advertise }: NodeOptions): void {
  const text = '1 to 128 printable characters';
  if (name !== undefined && !isNodeName(name)) {
    refuse('--name takes up to 63 letters, digits, ".", "_" and "-", and starts with a letter or a digit.');
  }
  if (region !== undefined && !isLabelValue(region)) refuse(`A region is ${text}.`);
  if (Object.keys(labels).length > MAX_LABELS) refuse(`A node has at most ${MAX_LABELS} labels.`);
  for (const [key, value] of Object.entries(labels)) {
    if (key === 'name' || key === 'region') refuse(`Set the ${key} with --${key}, not with --label.`);
    if (!isLabelKey(key)) refuse('The key of a --label is up to 63 letters, digits, ".", "_", "/" and "-".');
    if (!isLabelValue(value)) refuse(`The value of --label ${key} must be ${text}.`);
  }
  if (bind !== undefined && !isHost(bind)) refuse('--bind takes an address of this machine, with no port.');
  if (advertise !== undefined && isWildcard(parseAddress(advertise)?.host ?? DEFAULT_BIND)) {
    refuse('--advertise takes the HOST or HOST:PORT at which other machines reach this one.');
  }
}

function refuse(message: string): never {
  throw new VisorError('BAD_FLAG', message);
}

function stateFile(name: string): string {
  return join(nodeFolder(name), 'node.json');
}
