import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { inspect, makeValue } from '../../src/store-check/client/values.js';
import { judge } from '../../src/store-check/verdict/verdict.js';

let calls = 0;
const call = (type, startMs, endMs, rest) => ({ type, client: 'a', call: `#${++calls}`, startMs, endMs, ...rest });
const DOUBT = { error: 'CLUSTER_UNREACHABLE' };
const kinds = (...events) => judge(events.flat()).map(({ kind }) => kind);

const send = (label, rest?) => call('send', 0, 1, { call: label, queue: 'q', ...rest });
const dead = (label) => ({ type: 'dead', client: 'a', queue: 'q', label, isIntact: true });
const impaired = (client, fromMs, toMs) => ({ type: 'impaired', client, fromMs, toMs });

/** Without `toMs` it is never settled. */
function hold(label, client, gotMs, toMs?, { how = 'ack', settled = {}, ...rest } = {}) {
  const got = { type: 'delivery', client, call: `#${++calls}`, queue: 'q', label, askedMs: gotMs - 1, gotMs };
  const settles = toMs === undefined ? [] : [call(how, toMs, toMs + 1, { client, delivery: got.call, ...settled })];
  return [{ ...got, isIntact: true, ...rest }, ...settles];
}

describe('items', () => {
  test('a confirmed one must be acknowledged or dead', () => {
    expect(kinds(send('x'), hold('x', 'a', 5, 6), send('y'), dead('y'))).toEqual([]);
    expect(kinds(send('x'))).toEqual(['lost']);
    expect(kinds(send('x'), hold('x', 'a', 5, 6, { how: 'retry' }))).toEqual(['lost']);
    expect(kinds(send('x'), hold('x', 'a', 5), { type: 'ended', client: 'a', atMs: 6 })).toEqual(['lost']);
  });

  test('one in doubt may arrive or not, and the last word on a call counts', () => {
    const begun = send('x', { endMs: undefined });
    expect(kinds(begun, send('y', DOUBT), send('z', DOUBT), hold('z', 'a', 5, 6))).toEqual([]);
    expect(kinds(begun, send('x'))).toEqual(['lost']);
  });

  test('one that was not sent, was sent elsewhere or has changed is invented', () => {
    expect(kinds(hold('x', 'a', 5, 6), dead('y'))).toEqual(['invented', 'invented']);
    expect(kinds(send('x', { queue: 'other' }), hold('x', 'a', 5, 6))).toEqual(['invented']);
    expect(kinds(send('x'), hold('x', 'a', 5, 6, { isIntact: false }))).toEqual(['invented']);
    const value = makeValue('x', 100);
    const damaged = [{ ...value, padding: value.padding.subarray(1) }, { ...value, label: 'y' }, null];
    expect([value, ...damaged].map((each) => inspect(each).isIntact)).toEqual([true, false, false, false]);
  });

  test('of the sends of one id, exactly one arrives', () => {
    const sends = [send('x', { id: 'i', error: 'STORE_FULL' }), send('y', { id: 'i' })];
    expect(kinds(sends, hold('x', 'a', 5, 6))).toEqual([]);
    expect(kinds(sends)).toEqual(['lost']);
    expect(kinds(sends, hold('x', 'a', 5, 6), dead('y'))).toEqual(['stored twice']);
  });
});

describe('holders', () => {
  const overlap = [send('x'), ...hold('x', 'a', 10_000, 30_000), ...hold('x', 'b', 25_000, 26_000)];

  test('two at once are a violation, unless the first was killed', () => {
    expect(kinds(overlap)).toEqual(['two holders']);
    const killedAt = (atMs) => [...hold('x', 'a', 5), { type: 'ended', client: 'a', atMs }];
    expect(kinds(send('x'), killedAt(6), hold('x', 'b', 7, 8))).toEqual([]);
    expect(kinds(send('x'), killedAt(8), hold('x', 'b', 7, 8))).toEqual(['two holders']);
  });

  test.each([
    ['frozen past its lease', [impaired('a', 12_000, 26_000)]],
    ['cut off past its lease', [impaired('*', 12_000, 22_000)]],
    ['struck twice with no time to renew', [impaired('a', 12_000, 16_000), impaired('*', 17_000, 21_000)]],
  ])('a holder that was %s is not living', (_, faults) => {
    expect(kinds(overlap, faults)).toEqual([]);
  });

  test.each([
    ['brief', [impaired('a', 12_000, 15_000), impaired('*', 19_000, 24_000)]],
    ['of another client', [impaired('c', 12_000, 26_000)]],
    ['mostly before the hold', [impaired('a', 0, 11_000)]],
    ['mostly after the second hand-out', [impaired('a', 24_000, 40_000)]],
  ])('faults that are %s excuse nothing', (_, faults) => {
    expect(kinds(overlap, faults)).toEqual(['two holders']);
  });

  test('a frozen consumer may hear of an item that another has since been given', () => {
    const holds = [send('x'), ...hold('x', 'b', 12_000, 13_000), ...hold('x', 'a', 15_000, 15_001, { askedMs: 500 })];
    expect(kinds(holds, impaired('a', 1000, 15_000))).toEqual([]);
    expect(kinds(holds)).toEqual(['back after ack']);
  });

  test('an item comes again after a retry or an acknowledgement in doubt, but not after a confirmed one', () => {
    const again = (first) => kinds(send('x'), hold('x', 'a', 5, 6, first), hold('x', 'b', 20, 21));
    expect([again({ how: 'retry' }), again({ settled: DOUBT }), again({})]).toEqual([[], [], ['back after ack']]);
  });
});

describe('reads', () => {
  const set = (label, startMs, endMs, rest?) => call('set', startMs, endMs, { call: label, key: 'k', ...rest });
  const remove = (startMs, endMs) => call('delete', startMs, endMs, { key: 'k' });
  const get = (label, atMs, client = 'b', isIntact = true) =>
    call('get', atMs, atMs + 1, { client, key: 'k', found: label && { label, isIntact } });
  const writes = [set('old', 0, 1), set('new', 1000, 1001)];

  test("a replaced value may be read for 250 ms, but not by the writer's own thread", () => {
    expect(kinds(writes, get('old', 1200), get('new', 1200), get('new', 5000))).toEqual([]);
    expect(kinds(writes, get('old', 1300), get('old', 1002, 'a'))).toEqual(['stale read', 'stale read']);
  });

  test('either of two writes that overlap may stand, and one in doubt may land late', () => {
    expect(kinds(set('x', 0, 10), set('y', 5, 15), get('x', 5000))).toEqual([]);
    expect(kinds(set('x', 0, 1, DOUBT), set('y', 5, 6), get('x', 5000), get('y', 5000))).toEqual([]);
    expect(kinds(set('x', 0, 1), set('y', 5, 6, DOUBT), get('x', 5000))).toEqual([]);
  });

  test('a key is absent only before its first write or after a deletion', () => {
    expect(kinds(get(undefined, 0), writes, remove(2000, 2001), get(undefined, 5000))).toEqual([]);
    expect(kinds(writes, remove(500, 501), get(undefined, 5000))).toEqual(['lost']);
    expect(kinds(writes, remove(2000, 2001), get('new', 5000))).toEqual(['stale read']);
  });

  test('a value that was not yet written to the key, or has changed, is invented', () => {
    const reads = [get('other', 5000), get('new', 500), get('new', 5000, 'b', false)];
    expect(kinds(writes, set('other', 0, 1, { key: 'j' }), reads)).toEqual(['invented', 'invented', 'invented']);
  });
});

test('an error that the guides do not give for a fault is a violation', () => {
  const failure = { type: 'failure', of: 'stream', client: 'a', error: 'STORE_REFUSED' };
  expect(kinds(send('x', { error: 'no code' }), failure)).toEqual(['bad error', 'bad error']);
});

test('the verdict imports only its own files', () => {
  const folder = new URL('../../src/store-check/verdict/', import.meta.url);
  const sources = ['../history.ts', ...readdirSync(folder)].map((name) => readFileSync(new URL(name, folder), 'utf8'));
  const imports = sources.join().match(/(?<= from ')[^']+(?=';)/g);
  expect(imports.filter((path) => !/^(\.\/\w+|\.\.\/history)\.js$/.test(path))).toEqual([]);
});
