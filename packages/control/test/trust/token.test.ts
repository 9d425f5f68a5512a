import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { parseAddress } from '../../src/trust/address.js';
import { forgetCluster, saveCluster, savedClusterFile, savedClusterNames } from '../../src/trust/saved-clusters.js';
import { formatToken, parseToken } from '../../src/trust/token.js';
import { readNodeToken, resolveOperatorToken } from '../../src/trust/token-source.js';

const { privateKey, publicKey } = generateKeyPairSync('ed25519');
const hex = (bytes) => randomBytes(bytes).toString('hex');
const access = {
  clusterId: hex(6),
  fingerprint: hex(32),
  password: hex(16),
  rootKey: publicKey,
  servers: ['a.test:7420', '[::1]:1'],
};
const operator = { kind: 'operator', operatorKey: privateKey, ...access };
const operatorText = formatToken(operator);
const nodeText = formatToken({ kind: 'node', ...access });

let home: string;
beforeEach(() => {
  home = mkdtempSync(join(tmpdir(), 'visor-test-'));
  vi.stubEnv('VISOR_HOME', home);
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(home, { recursive: true });
});

function failureOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('It did not fail.');
}

test('a token is one plain word that carries its key and addresses', () => {
  expect(operatorText).toMatch(/^visor_operator_1_[\w-]+$/);
  expect(parseToken(operatorText)).toMatchObject(access);
  expect(parseToken(operatorText).operatorKey.equals(privateKey)).toBe(true);
  expect(parseToken(nodeText).rootKey.equals(publicKey)).toBe(true);
});

test('a token cut at any length, or changed at any place, is called damaged', () => {
  for (let at = 'visor_operator_1_'.length; at < operatorText.length - 1; at++) {
    const changed = operatorText.slice(0, at) + (operatorText[at] === 'A' ? 'B' : 'A') + operatorText.slice(at + 1);
    expect(() => parseToken(operatorText.slice(0, at))).toThrow('cut short or mistyped');
    expect(() => parseToken(changed)).toThrow('cut short or mistyped');
  }
  expect(() => parseToken(nodeText.replace('node', 'operator'))).toThrow('cut short or mistyped');
});

test('a newer token or saved file is refused by version', () => {
  expect(() => parseToken(operatorText.replace('_1_', '_2_'))).toThrow(/version 2.*version 1/);
  saveCluster('prod', operator);
  writeFileSync(savedClusterFile('prod'), '{"version":2}');
  expect(() => resolveOperatorToken('prod')).toThrow(/version 2.*version 1/);
});

test('a cluster is found by saved name, token or file', () => {
  saveCluster('prod', operator);
  writeFileSync(join(home, 'token'), `${operatorText}\r\n`);
  for (const source of ['prod', operatorText, join(home, 'token')]) {
    expect(formatToken(resolveOperatorToken(source))).toBe(operatorText);
  }
  expect(statSync(savedClusterFile('prod')).mode & 0o777).toBe(0o600);
});

test('an unknown name lists the saved ones, and the wrong kind of token names the right one', () => {
  expect(() => resolveOperatorToken('prod')).toThrow('visor login <operator token> --name prod');
  saveCluster('b', operator);
  saveCluster('a', operator);
  expect(() => resolveOperatorToken('prod')).toThrow('No cluster is saved as "prod". Saved clusters: a, b.');
  expect(() => resolveOperatorToken(nodeText)).toThrow('needs the operator token');
  expect(() => readNodeToken(operatorText)).toThrow('Join with the node token');
});

test('no error repeats a damaged secret', () => {
  saveCluster('torn', operator);
  writeFileSync(savedClusterFile('torn'), operatorText.slice(70));
  const pieces = [operatorText.slice(1), operatorText.slice(0, -5), operatorText.slice(70, 120), `"${operatorText}"`];
  for (const source of [...pieces, 'torn']) {
    const error = failureOf(() => resolveOperatorToken(source));
    expect(error.name).toBe('VisorError');
    expect(`${error.message} ${error.cause}`).not.toContain(operatorText.slice(70, 78));
  }
});

test('a saved name stays in its folder, and is forgotten only by its own cluster', () => {
  expect(() => saveCluster('../escape', operator)).toThrow('letters, digits');
  saveCluster('dev', operator);
  forgetCluster('dev', hex(6));
  expect(savedClusterNames()).toEqual(['dev']);
  forgetCluster('dev', access.clusterId);
  expect(savedClusterNames()).toEqual([]);
});

test.each([
  ['box', { host: 'box' }],
  ['10.0.0.1:80', { host: '10.0.0.1', port: 80 }],
  ['fd00::1', { host: 'fd00::1' }],
  ['[fd00::1]:80', { host: 'fd00::1', port: 80 }],
  ['box:0', undefined],
  ['box:65536', undefined],
  ['a,b', undefined],
  ['nats://box', undefined],
])('the address %s', (text, expected) => {
  expect(parseAddress(text)).toEqual(expected);
});
