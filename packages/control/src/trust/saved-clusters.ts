import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { VisorError } from '@taskvisor/base';
import { visorHome } from './home.js';
import { readStateFile, writeStateFile } from './state-file.js';
import { formatToken, type OperatorToken, parseToken, type Token } from './token.js';

/** Keeps a token under a name, in place of any that had the name. */
export function saveCluster(name: string, token: OperatorToken): void {
  if (!isClusterName(name)) {
    throw new VisorError('BAD_NAME', 'The name of a cluster is up to 63 letters, digits, ".", "_" and "-".');
  }
  writeStateFile(savedClusterFile(name), { token: formatToken(token) });
}

export function readSavedCluster(name: string): Token | undefined {
  if (!isClusterName(name)) return undefined;
  const saved = readStateFile<{ token: string }>(savedClusterFile(name), ({ token }) => typeof token === 'string');
  return saved && parseToken(saved.token);
}

/** Drops a saved name, unless it has since been given to another cluster. */
export function forgetCluster(name: string, clusterId: string): void {
  if (readSavedCluster(name)?.clusterId === clusterId) rmSync(savedClusterFile(name), { force: true });
}

export function savedClusterNames(): string[] {
  try {
    const files = readdirSync(join(visorHome(), 'clusters')).filter((file) => file.endsWith('.json'));
    return files.map((file) => file.slice(0, -'.json'.length)).sort();
  } catch {
    return [];
  }
}

export function isClusterName(text: string): boolean {
  return /^[a-z\d][\w.-]{0,62}$/i.test(text) && !/^visor_(operator|node)_/.test(text);
}

export function savedClusterFile(name: string): string {
  return join(visorHome(), 'clusters', `${name}.json`);
}
