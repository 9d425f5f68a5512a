import { appendFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { encode } from '@taskvisor/wire';
import { afterAll, expect, test, vi } from 'vitest';
import { setLogLevel } from '../../../../base/src/log.js';
import { Checkpoint } from '../../../src/loops/checkpoints/checkpoint.js';
import { FIRST_LINE } from '../../../src/loops/checkpoints/format.js';
import { StoredResults } from '../../../src/loops/checkpoints/stored-results.js';

const SAMPLE = readFileSync(new URL('./version-1.ckpt', import.meta.url));
const ITEMS = [1, 'é', { at: new Date(0) }, 1];
const VALUES = ['one', 2n, new Map([[3, [3]]]), Buffer.from('four')];
const LOOP = { task: { name: 'stamp' }, shared: encode({ scale: 2 }) };

const folder = mkdtempSync(join(tmpdir(), 'visor-checkpoint-'));
const path = join(folder, 'run.ckpt');
afterAll(() => rmSync(folder, { recursive: true }));
setLogLevel('error');

function using(use) {
  const checkpoint = new Checkpoint(path);
  const ledger = new StoredResults(checkpoint, LOOP, '');
  try {
    return use(ledger, checkpoint);
  } finally {
    ledger.close();
    checkpoint.file.close();
  }
}

const valuesOf = (items) => (ledger) =>
  items.flatMap((item) => {
    const found = ledger.take(ledger.keyOfNext(encode(item)));
    return found ? [found.value] : [];
  });

const store = (items) => (ledger) =>
  ledger.add(
    items.map((item) => ledger.keyOfNext(encode(item))),
    { node: 'local', agent: 1, attempts: 1, values: items },
  );

/** The values that these bytes give, or the error, in which case the file must be as it was. */
function open(bytes) {
  writeFileSync(path, bytes);
  try {
    return using(valuesOf(ITEMS));
  } catch (error) {
    expect(readFileSync(path).equals(Buffer.from(bytes))).toBe(true);
    return error;
  }
}

test('the sample of version 1 opens, and a newer version is refused by name', () => {
  expect(open(SAMPLE)).toEqual(VALUES);
  expect(
    open(Buffer.concat([Buffer.from('taskvisor checkpoint 2\n'), SAMPLE.subarray(FIRST_LINE.length)])),
  ).toMatchObject({
    code: 'CHECKPOINT_TOO_NEW',
    message: expect.stringContaining('version 2, and this taskvisor reads version 1'),
  });
});

test('an empty file is a new checkpoint, and no other file is', () => {
  expect(open('')).toEqual([]);
  for (const text of ['task', '{}\n', Buffer.alloc(100)]) expect(open(text).code).toBe('NOT_A_CHECKPOINT');
  expect(() => new Checkpoint('/dev/null')).toThrow(/not a checkpoint/);
});

test('a tail that is torn at any byte is dropped, with or without zeros after it, and the file goes on', () => {
  const counts = new Set();
  for (let length = FIRST_LINE.length; length < SAMPLE.length; length++) {
    for (const zeros of [0, 1000]) {
      const values = open(Buffer.concat([SAMPLE.subarray(0, length), Buffer.alloc(zeros)]));
      expect(values).toEqual(VALUES.slice(0, values.length));
      counts.add(values.length);
    }
  }
  expect([...counts].slice(0, 4)).toEqual([0, 1, 2, 3]);
  open(SAMPLE.subarray(0, -5));
  using(store(['new']));
  expect(using(valuesOf([...ITEMS, 'new']))).toEqual([...VALUES.slice(0, 3), 'new']);
});

test('no changed byte gives a wrong value, and damage before the last record is refused', () => {
  open(SAMPLE.subarray(0, -1));
  const lastAt = readFileSync(path).length;
  for (let at = FIRST_LINE.length; at < SAMPLE.length; at++) {
    const bytes = Buffer.from(SAMPLE);
    bytes[at] ^= 0x40;
    const outcome = open(bytes);
    if (at >= lastAt) expect(outcome).toEqual(VALUES.slice(0, 3));
    else expect(outcome.code).toBe('CHECKPOINT_DAMAGED');
  }
});

test('many values given together are all found, in any order', () => {
  const items = Array.from({ length: 3000 }, (_, n) => (n % 500 === 0 ? String(n).repeat(400_000) : n));
  writeFileSync(path, '');
  using(store(items));
  expect(using(valuesOf(items.toReversed()))).toEqual(items.toReversed());
});

test('a head of zeros loses the last record, and is refused before any other, however far away', () => {
  open(SAMPLE.subarray(0, -1));
  const lastAt = readFileSync(path).length;
  expect(open(Buffer.from(SAMPLE).fill(0, lastAt, lastAt + 16))).toEqual(VALUES.slice(0, 3));
  expect(readFileSync(path).length).toBe(lastAt);

  // The next record begins on each side of the place where the search reads its second piece.
  for (let length = 65_380; length < 65_500; length += 3) {
    writeFileSync(path, '');
    using(store(['x'.repeat(length)]));
    using(store(['last']));
    const zeroed = readFileSync(path).fill(0, FIRST_LINE.length, FIRST_LINE.length + 16);
    expect(open(zeroed).code).toBe('CHECKPOINT_DAMAGED');
  }
});

test('in order a record is read once, and in any order twice at most, with no file left behind', () => {
  const items = Array.from({ length: 6000 }, (_, n) => ({
    n,
    at: new Date(n),
    set: new Set([n]),
    views: [Buffer.from(`${n}`), Uint16Array.of(n), Buffer.alloc(n % 1000 ? 0 : 20_000, n / 1000)],
    é: `${n}`.padEnd(4000),
  }));
  const records = Math.ceil(items.length / 256);
  writeFileSync(path, '');
  using(store(items));
  const readsFor = (wanted) =>
    using((ledger, { file }) => {
      const read = vi.spyOn(file, 'read');
      expect(valuesOf(wanted)(ledger)).toEqual(wanted);
      expect(readdirSync(folder)).toEqual(['run.ckpt']);
      return read.mock.calls.length;
    });
  expect(readsFor(items)).toBe(records);
  expect(readsFor(items.map((_, at) => items[(at * 1237) % items.length]))).toBeLessThanOrEqual(2 * records);
});

test('a file that is cut under its run says so', () => {
  writeFileSync(path, SAMPLE);
  using((ledger) => {
    writeFileSync(path, '');
    expect(() => store([5])(ledger)).toThrow(/has cut or overwritten/);
  });
});

test('a writer that the lock does not reach is noticed, and not overwritten', () => {
  writeFileSync(path, SAMPLE);
  using((ledger) => {
    appendFileSync(path, 'theirs');
    expect(() => store([5])(ledger)).toThrow(/Another run/);
  });
  expect(readFileSync(path, 'latin1')).toMatch(/theirs$/);
});
