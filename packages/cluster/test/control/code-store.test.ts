import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { startTestServer } from './test-server.js';

const MIB = 2 ** 20;

async function* inPieces(bytes: Buffer) {
  for (let at = 0; at < bytes.length; at += 100_001) yield bytes.subarray(at, at + 100_001);
}

const read = async (plane, digest) => buffer(await plane.code.get(digest));

test('a node reads what an operator put, and cannot put', async () => {
  const server = await startTestServer();
  const [operator, node] = await Promise.all([server.operator(), server.node()]);
  for (const size of [0, 1, MIB, 5 * MIB + 3]) {
    const [digest, bytes] = [`sha256:${size}`, randomBytes(size)];
    expect(await operator.code.has(digest)).toBe(false);
    await operator.code.put(digest, inPieces(bytes));
    expect(await operator.code.has(digest)).toBe(true);
    expect((await read(node, digest)).equals(bytes)).toBe(true);
  }
  await expect(node.code.get('other')).rejects.toMatchObject({ code: 'CODE_MISSING' });
  await expect(node.code.put('other', inPieces(randomBytes(1)))).rejects.toMatchObject({ code: 'WRONG_TOKEN' });
});

test('two masters put one digest at once while a node reads it', async () => {
  const server = await startTestServer();
  const [first, second, node] = await Promise.all([server.operator(), server.operator(), server.node()]);
  const bytes = randomBytes(4 * MIB);
  await first.code.put('digest', inPieces(bytes));
  const reader = await node.code.get('digest');
  await Promise.all([first, second].map((plane) => plane.code.put('digest', inPieces(bytes))));
  expect((await buffer(reader)).equals(bytes)).toBe(true);
  expect((await read(node, 'digest')).equals(bytes)).toBe(true);
});

test('an interrupted put is not seen, and can be made again', async () => {
  const operator = await (await startTestServer()).operator();
  const bytes = randomBytes(3 * MIB);
  async function* broken() {
    yield* inPieces(bytes);
    throw new Error('disk failed');
  }
  await expect(operator.code.put('digest', broken())).rejects.toThrow('disk failed');
  expect(await operator.code.has('digest')).toBe(false);
  await operator.code.put('digest', inPieces(bytes));
  expect((await read(operator, 'digest')).equals(bytes)).toBe(true);
});

test('a full store drops old code, never claims what it lost, and refuses what cannot fit', async () => {
  const operator = await (await startTestServer()).operator({ setUp: { codeStoreBytes: 8 * MIB } });
  const bytes = randomBytes(3 * MIB);
  for (const digest of ['a', 'b', 'c']) await operator.code.put(digest, inPieces(bytes));
  expect(await Promise.all(['a', 'b', 'c'].map(operator.code.has))).toEqual([false, false, true]);
  await expect(read(operator, 'a')).rejects.toMatchObject({ code: 'CODE_MISSING' });
  expect((await read(operator, 'b')).equals(bytes)).toBe(true);

  await expect(operator.code.put('big', inPieces(randomBytes(5 * MIB)))).rejects.toThrow('larger than 4 MiB');
  await operator.code.put('a', inPieces(bytes));
  expect((await read(operator, 'a')).equals(bytes)).toBe(true);
});
