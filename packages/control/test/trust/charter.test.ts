import { generateKeyPairSync, sign } from 'node:crypto';
import { expect, test } from 'vitest';
import { signCharter, verifyCharter } from '../../src/trust/charter.js';
import { parseNatsUrls } from '../../src/trust/external-nats.js';
import { parseToken } from '../../src/trust/token.js';

const TOKEN =
  'visor_node_1_q6urq6urAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAiojj3XQJ8ZX9UtstPLpdcspnCb8dlBIb83SIAbQPb1xhLnRlc3Q6NDIyMgp7InVzZXIiOiJ1IiwicGFzcyI6InAifZFbwAM';
const CHARTER =
  '1.eyJnZW5lcmF0aW9uIjoyLCJvcGVyYXRvcktleSI6Im8iLCJub2RlS2V5cyI6WyJuIl19.BUqYBm1QBJobTVQ03EODJmawAlbh0QIPJcysaTEgxW9fiUuc4Tx0oUjkBAjTUubau5H1zmlYhcc9Z2DDztZACQ';
const CONTENT = { generation: 2, operatorKey: 'o', nodeKeys: ['n'] };

test('a stored token opens a stored charter', () => {
  const token = parseToken(TOKEN);
  expect(token).toMatchObject({ kind: 'node', servers: ['a.test:4222'], login: { user: 'u', pass: 'p' } });
  expect(verifyCharter(CHARTER, token.rootKey)).toEqual(CONTENT);
});

test('a charter counts only if the root signed it, and a newer one is refused by version', () => {
  const { privateKey, publicKey } = generateKeyPairSync('ed25519');
  for (const text of ['', 'a.b.c', CHARTER.slice(0, -4), signCharter(CONTENT, privateKey)]) {
    expect(verifyCharter(text, parseToken(TOKEN).rootKey)).toBeUndefined();
  }
  const signature = sign(null, Buffer.from('taskvisor charter 2.e30'), privateKey).toString('base64url');
  expect(() => verifyCharter(`2.e30.${signature}`, publicKey)).toThrow(/version 2.*version 1/);
});

test.each([
  ['a.test', { servers: ['a.test:4222'], login: {} }],
  ['nats://secret@[::1]:1/, b.test:2', { servers: ['[::1]:1', 'b.test:2'], login: { token: 'secret' } }],
  ['tls://me:a%2Cb@a.test', { servers: ['a.test:4222'], login: { tls: true, user: 'me', pass: 'a,b' } }],
])('--nats %s', (text, expected) => {
  expect(parseNatsUrls(text)).toEqual(expected);
});

test.each(['', 'a.test,', 'ws://a.test', 'nats://a.test/path', 'nats://a.test:0'])('--nats %j is refused', (text) => {
  expect(() => parseNatsUrls(text)).toThrow('--nats takes URLs');
});
