import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CODE_AGE_MS, groupDigest } from '../src/code/code-store.js';
import { invalidateShipment, uploader } from '../src/code/upload.js';
import { renewCodeInUse } from '../src/compose/code-renewal.js';
import { Connection } from '../src/nats/connection.js';
import { memberNamed, startTestServer } from './test-server.js';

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

test("a detached job's code stays while three times the store passes through, and other code goes", async () => {
  const server = await startTestServer();
  const operator = await server.operator({ setUp: { codeStoreBytes: 8 * MIB } });
  const bytes = randomBytes(MIB);
  for (const digest of ['part', 'unused']) await operator.code.put(digest, inPieces(bytes));
  await operator.code.put('shipment', [Buffer.from(JSON.stringify({ parts: [{ digest: 'part' }] }))]);
  const member = memberNamed('a');
  await (await server.node()).announce({ ...member, status: { ...member.status, code: ['gone', 'shipment'] } });

  for (let upload = 0; upload < 24; upload++) {
    await operator.code.put(`other-${upload}`, inPieces(bytes));
    await renewCodeInUse(operator);
  }
  expect((await read(operator, 'part')).equals(bytes)).toBe(true);
  await expect(read(operator, 'unused')).rejects.toMatchObject({ code: 'CODE_MISSING' });
});

test('every store is bounded and expires, and code is stored anew before it does', async () => {
  const server = await startTestServer();
  const operator = await server.operator({ setUp: { codeStoreBytes: 8 * MIB } });
  const connection = await Connection.open(server.token);
  onTestFinished(() => connection.close());
  const { subjects, manager } = connection;
  for (let job = 0; job < 12; job++) await operator.jobs.writeLog(`job${job}`, 0, randomBytes(MIB / 4));
  expect(await operator.jobs.readLog('job0', 0)).toBeUndefined();
  expect(await operator.jobs.readLog('job11', 0)).toHaveLength(MIB / 4);
  const infos = await Promise.all([subjects.codeStream, subjects.logStream].map((name) => manager.streams.info(name)));
  expect(infos.map(({ config }) => config.max_age / 86_400e9)).toEqual([14, 30]);

  await operator.code.put('digest', [Buffer.from('code')]);
  expect(await operator.code.has('digest')).toBe(true);
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + CODE_AGE_MS * 0.6);
  onTestFinished(() => clock.mockRestore());
  expect(await operator.code.has('digest')).toBe(false);
});

test('many packages are asked about as one, for no longer than the store holds the oldest', async () => {
  const { code } = await (await startTestServer()).operator({ setUp: { codeStoreBytes: 8 * MIB } });
  const partOf = (digest) => ({ digest, isOfPackages: true, read: () => inPieces(Buffer.from(digest)) });
  const parts = Array.from({ length: 20 }, (_, index) => partOf(`package${index}`));
  const shipment = Promise.resolve({ digest: 'program', manifest: Buffer.from('{}'), parts });
  const [has, put] = [vi.spyOn(code, 'has'), vi.spyOn(code, 'put')];
  const run = async () => {
    vi.clearAllMocks();
    await uploader(shipment, code, new AbortController().signal)();
    return { asked: has.mock.calls.length, sent: put.mock.calls.map(([digest]) => digest) };
  };
  expect((await run()).sent).toHaveLength(21);
  expect(await run()).toEqual({ asked: 2, sent: [] });

  await invalidateShipment(shipment, code);
  expect((await run()).sent).toHaveLength(21);
  expect(await run()).toEqual({ asked: 2, sent: [] });

  await code.put('filler', inPieces(randomBytes(3 * MIB)));
  await code.noteGroup(['package0', 'filler']);
  await code.put('more filler', inPieces(randomBytes(2 * MIB)));
  expect(await code.has(groupDigest(['filler', 'package0']))).toBe(false);
  expect((await run()).sent).toContain('package0');
});
