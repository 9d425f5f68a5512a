import { X509Certificate } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { Dirent, readdirSync, Stats, statSync } from 'node:fs';
import { BlockList, SocketAddress } from 'node:net';
import { rootCertificates } from 'node:tls';
import { parse } from 'node:url';
import { MIMEType } from 'node:util';
import { runInNewContext } from 'node:vm';
import { decode, decodeList, encode, keyBytes, ListWriter, sendableError, watchLosses } from '@taskvisor/wire';
import { describe, expect, test } from 'vitest';
import { builtInClasses, liveSamples } from './built-in-samples.js';

const HERE = new URL('.', import.meta.url);

const WAYS = {
  alone: (value) => decode(encode(value, 'item')),
  'in a list': (value) => {
    const list = new ListWriter('item');
    list.add(value);
    return decodeList(list.finish())[0];
  },
};

function observe(send, value) {
  const warnings = [];
  const stop = watchLosses((_key, describe) => warnings.push(describe()));
  try {
    return { copy: send(value), warnings };
  } catch (error) {
    return { refusal: error.message, warnings };
  } finally {
    stop();
  }
}

describe.each(Object.entries(WAYS))('%s', (_way, send) => {
  const intact = (value) => {
    const { copy, ...rest } = observe(send, { part: value });
    expect(rest).toEqual({ warnings: [] });
    expect(Object.getPrototypeOf(copy.part)).toBe(Object.getPrototypeOf(value));
    return copy.part;
  };
  const isTold = (value) => {
    const { copy, refusal, warnings } = observe(send, { part: value });
    if (refusal !== undefined) return refusal.startsWith('Cannot send item.part') && warnings.length === 0;
    if (warnings.length === 1) return warnings[0].startsWith('item.part is of type ');
    return warnings.length === 0 && Object.getPrototypeOf(copy.part) === Object.getPrototypeOf(value);
  };

  test('an object of any built-in class keeps its class, or is refused or warned of by its path', () => {
    const classes = builtInClasses().filter(({ prototype }) => !(prototype instanceof Error));
    expect(classes.length).toBeGreaterThan(150);
    const silent = classes.filter(({ prototype }) => !isTold(Object.create(prototype)));
    // All its content is in its fields.
    expect(silent.map(({ name }) => name)).toEqual(['url:Url']);
  });

  test('and so is a live one, also of a class that Node does not export', async () => {
    const silent = Object.entries(await liveSamples()).filter(([, sample]) => !isTold(sample));
    expect(silent.map(([name]) => name)).toEqual([]);
  });

  test('pairs travel, in order and with repeats', () => {
    const long = 'é'.repeat(100);
    expect(String(intact(new URLSearchParams('b=1&a=%20&b=2&__proto__=')))).toBe('b=1&a=+&b=2&__proto__=');
    const headers = new Headers({ Accept: long });
    for (const cookie of ['a=1', 'b=2, c']) headers.append('Set-Cookie', cookie);
    expect([intact(headers).get('accept'), intact(headers).getSetCookie()]).toEqual([long, ['a=1', 'b=2, c']]);
    const form = new FormData();
    for (const value of ['1', long]) form.append('a', value);
    expect(intact(form).getAll('a')).toEqual(['1', long]);
    expect(intact(Object.assign(new URLSearchParams(), { note: 5n })).note).toBe(5n);
  });

  test('so do the other classes of plain data', () => {
    const type = new MIMEType('text/html; charset="a b"');
    expect([String(intact(type)), intact(type.params).get('charset')]).toEqual(['text/html;charset="a b"', 'a b']);
    expect(intact(new Intl.Locale('de-CH', { hourCycle: 'h12' })).hourCycle).toBe('h12');
    const certificate = new X509Certificate(rootCertificates[0]);
    expect(intact(certificate).raw).toEqual(certificate.raw);
    const address = { address: '::1', family: 'ipv6', port: 80, flowlabel: 7 };
    expect(intact(new SocketAddress(address))).toMatchObject(address);
    const list = new BlockList();
    list.addAddress('127.0.0.1');
    list.addRange('::1', '::9', 'ipv6');
    list.addSubnet('127.1.0.0', 16);
    expect(intact(list).rules).toEqual(list.rules);
  });

  test('and what node:fs says of files', () => {
    for (const bigint of [false, true]) {
      const stats = statSync(HERE, { bigint });
      const copy = intact(stats);
      expect([copy.isDirectory(), copy.size, copy.mtime]).toEqual([true, stats.size, stats.mtime]);
    }
    const entries = readdirSync(new URL('..', HERE), { withFileTypes: true });
    const picture = (entry) => [entry.name, entry.parentPath, entry.isFile(), entry.isDirectory()];
    expect(entries.map(intact).map(picture)).toEqual(entries.map(picture));
  });

  test('what cannot travel arrives with its fields, and the first of its type is named', () => {
    const { signal } = new AbortController();
    const form = new FormData();
    form.append('file', new Blob(['text']));
    expect(observe(send, { jobs: [{ url: 'a' }, { signal }, { signal }], form })).toEqual({
      copy: { jobs: [{ url: 'a' }, { signal: {} }, { signal: {} }], form: {} },
      warnings: [
        expect.stringMatching(/^item\.jobs\[1\]\.signal is of type AbortSignal,/),
        expect.stringMatching(/^item\.form is of type FormData,/),
      ],
    });
  });

  test.each([Int32Array, DataView, Buffer])('a view of shared memory is said to be a copy (%#)', (View) => {
    const memory = new SharedArrayBuffer(8);
    const { warnings } = observe(send, { count: View === Buffer ? Buffer.from(memory) : new View(memory) });
    expect(warnings).toEqual([expect.stringMatching(/^item\.count is a view of a SharedArrayBuffer.* a copy/)]);
  });

  test("a program's own classes and plain data raise no warning", () => {
    const values = [
      new (class Socket {})(),
      new (class Timeout {})(),
      new (class Stats {})(),
      new (class Order extends EventEmitter {})(),
      new (class Decimal {
        digits = [1];
        get [Symbol.toStringTag]() {
          return 'Decimal';
        }
      })(),
      Object.create(null),
      Object.create({ inherited: 1 }),
      runInNewContext('({ empty: {}, bytes: new Uint8Array(1) })'),
      process.env,
      process.memoryUsage(),
      parse('http://127.0.0.1/a'),
    ];
    for (const value of values) expect(observe(send, value)).toEqual({ copy: expect.any(Object), warnings: [] });
  });
});

test('a field of an error is warned of only if it is kept', () => {
  const { signal } = new AbortController();
  const error = Object.assign(new Error('failed'), { config: { signal, retry() {} }, response: new Response() });
  expect(observe(sendableError, error).warnings).toEqual([expect.stringMatching(/^error\.response is of type Resp/)]);
});

describe('stored bytes', () => {
  // A boxed value that holds {}, then the class and its strings. Every reader of version 1 ignores what follows the {}.
  const bytesOf = (type) => {
    const words = [type, 'a', '1'].flatMap((word) => [0xa0 + word.length, ...Buffer.from(word)]);
    return Buffer.from([1, 0, 0, 0, 0, 0, 0, 0, 0x95, 0xc7, 0, 8, 0x80, ...words]);
  };

  test('need no new tag for a class of data', () => {
    expect(Buffer.from(encode(new Headers({ a: '1' })))).toEqual(bytesOf('Headers'));
  });

  test('with a class that this Node lacks give its fields, and a warning', () => {
    expect(observe(decode, bytesOf('Later'))).toEqual({ copy: {}, warnings: [expect.stringContaining('A Later has')] });
  });

  test("of a checkpoint's key leave out the class only where the fields tell objects apart", () => {
    const item = { stats: statSync(HERE), entry: readdirSync(HERE, { withFileTypes: true })[0] };
    expect([item.stats instanceof Stats, item.entry instanceof Dirent]).toEqual([true, true]);
    const rest = [Object(1.5), -0, 2n ** 70n, 'é'.repeat(100), Buffer.from('x'), new Map([[1, { 2: 3 }]])];
    const keyOf = (value) => keyBytes(encode(value));
    expect(keyOf([item, rest])).toEqual(encode([{ stats: { ...item.stats }, entry: { ...item.entry } }, rest]));
    expect(keyOf(new Headers({ a: '1' }))).not.toEqual(keyOf(new Headers({ a: '2' })));
  });
});
