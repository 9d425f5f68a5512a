import { readFileSync, statSync } from 'node:fs';
import { VisorError } from '@taskvisor/base';
import { isClusterName, readSavedCluster, savedClusterNames } from './saved-clusters.js';
import { type NodeToken, type OperatorToken, parseToken, type Token } from './token.js';

const MAX_TOKEN_FILE_BYTES = 16 * 1024;

/** The operator token that `--cluster` stands for: a saved name, the token itself, or a file that holds it. */
export function resolveOperatorToken(nameOrTokenOrFile: string): OperatorToken {
  const token = readSavedCluster(nameOrTokenOrFile) ?? readToken(nameOrTokenOrFile);
  if (token === undefined) throw unknownCluster(nameOrTokenOrFile);
  return asOperatorToken(token);
}

/** An operator token, given as itself or as a file that holds it. */
export function readOperatorToken(tokenOrFile: string): OperatorToken {
  return asOperatorToken(readToken(tokenOrFile) ?? refuse('operator'));
}

/** A node token, given as itself or as a file that holds it. */
export function readNodeToken(tokenOrFile: string): NodeToken {
  const token = readToken(tokenOrFile) ?? refuse('node');
  if (token.kind === 'node') return token;
  throw new VisorError(
    'WRONG_TOKEN',
    'That is the operator token, which should stay off the nodes. Join with the node token: it starts with "visor_node_".',
  );
}

function asOperatorToken(token: Token): OperatorToken {
  if (token.kind === 'operator') return token;
  throw new VisorError(
    'WRONG_TOKEN',
    'That is a node token, which only lets a server join. This needs the operator token: it starts with "visor_operator_".',
  );
}

function readToken(tokenOrFile: string): Token | undefined {
  const text = readTokenFile(tokenOrFile);
  if (text !== undefined) return parseToken(text);
  return /^\s*visor_(operator|node)_/.test(tokenOrFile) ? parseToken(tokenOrFile) : undefined;
}

function readTokenFile(path: string): string | undefined {
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return undefined;
    return stats.size > MAX_TOKEN_FILE_BYTES ? '' : readFileSync(path, 'utf8');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EACCES') return undefined;
    // The system's error holds the path, which may be a damaged token.
    throw new VisorError('BAD_TOKEN', 'The token file cannot be read: permission denied.');
  }
}

function refuse(kind: Token['kind']): never {
  throw new VisorError(
    'BAD_TOKEN',
    `That is neither a token nor a file. The ${kind} token starts with "visor_${kind}_", and "visor token" prints it.`,
  );
}

function unknownCluster(text: string): VisorError {
  const names = savedClusterNames();
  // Longer text may be a token that lost its start.
  const isName = isClusterName(text) && text.length <= 24;
  const problem = isName
    ? `No cluster is saved as "${text}".`
    : 'The cluster that you gave is not a saved name, a token or a token file.';
  const naming = isName && text !== 'default' ? ` --name ${text}` : '';
  const remedy =
    names.length > 0
      ? `Saved clusters: ${names.join(', ')}. Pick one with --cluster.`
      : `Save one with "visor login <operator token>${naming}", or start one on this machine with "visor dev".`;
  return new VisorError('UNKNOWN_CLUSTER', `${problem} ${remedy}`);
}
