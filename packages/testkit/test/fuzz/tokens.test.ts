import { createHash } from 'node:crypto';
import { formatToken, parseAddress, parseToken } from '@taskvisor/control';
import fc from 'fast-check';
import { expect } from 'vitest';
import { awkwardJson, codeOf, fuzz, mutated } from './fuzz.js';

const SECRET = 'hunter2';
const ACCESS_BYTES = 86;
const KEY_BYTES = 32;

/** A token with a right checksum over any body, written without the code under test. */
function sealed(kind, body) {
  const prefix = `visor_${kind}_1_`;
  const checksum = createHash('sha256').update(prefix).update(body).digest().subarray(0, 4);
  return prefix + Buffer.concat([body, checksum]).toString('base64url');
}

const kinds = fc.constantFrom('node', 'operator');
const servers = fc.constantFrom('127.0.0.1:7420', 'a.test:1,[::1]:65535');
const soundLogin = fc.constantFrom('', `\n${JSON.stringify({ user: 'visor', pass: SECRET, tls: true })}`);
const oddLogin = fc
  .oneof(awkwardJson, fc.dictionary(fc.constantFrom('user', 'seed', 'tls', 'servers'), awkwardJson))
  .map((login) => `\n${JSON.stringify(login)}`);

function bodies(kind, login) {
  const length = ACCESS_BYTES + (kind === 'operator' ? KEY_BYTES : 0);
  return fc
    .tuple(fc.uint8Array({ minLength: length, maxLength: length }), servers, login)
    .map(([fields, ...text]) => Buffer.concat([fields, Buffer.from(text.join(''))]));
}

const mistyped = kinds
  .chain((kind) => bodies(kind, soundLogin).map((body) => sealed(kind, body)))
  .chain((text) => fc.tuple(fc.constant(text), mutated(fc.constant(Buffer.from(text))).map(String)));

fuzz('mistyped tokens', mistyped, ['read', 'BAD_TOKEN'], ([original, text]) => {
  const { token, code } = read(text);
  if (token) expect(formatToken(token)).toBe(original);
  return code === 'TOKEN_VERSION' ? 'BAD_TOKEN' : (code ?? 'read');
});

// The checksum has no key, so anyone can write these.
const madeUp = kinds.chain((kind) =>
  mutated(bodies(kind, fc.oneof(soundLogin, oddLogin))).map((body) => sealed(kind, body)),
);

fuzz('made-up tokens', madeUp, ['read', 'BAD_TOKEN'], (text) => {
  const { token, code } = read(text);
  if (code) return code;
  for (const server of token.servers) expect(parseAddress(server).port).toBeTypeOf('number');
  if (token.login !== undefined) expect(Object.getPrototypeOf(token.login)).toBe(Object.prototype);
  for (const [name, value] of Object.entries(token.login ?? {})) {
    expect(value).toBeTypeOf(name === 'tls' ? 'boolean' : 'string');
  }
  expect(formatToken(parseToken(formatToken(token)))).toBe(formatToken(token));
  return 'read';
});

function read(text) {
  try {
    return { token: parseToken(text) };
  } catch (error) {
    const code = codeOf(error);
    expect(error.cause).toBeUndefined();
    expect(error.message).not.toMatch(new RegExp(`${SECRET}|[\\w-]{20}`));
    return { code };
  }
}
