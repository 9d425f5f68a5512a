import { VisorError } from '@taskvisor/base';
import { decode, encode, LIMITS, sendableError } from '@taskvisor/wire';
import { expect, test } from 'vitest';

const travel = (value) => decode(encode(value));

test('an error keeps its built-in class, name, message, stack, cause and own fields', () => {
  class ParseError extends SyntaxError {
    line = 3;
    get name() {
      return 'ParseError';
    }
    get code() {
      return 'PARSE';
    }
  }
  const error = new ParseError('bad', { cause: new TypeError('inner') });
  const copy = travel(error);
  expect(Object.getPrototypeOf(copy)).toBe(SyntaxError.prototype);
  expect(copy).toMatchObject({ name: 'ParseError', message: 'bad', stack: error.stack, code: 'PARSE', line: 3 });
  expect(Object.keys(copy)).toEqual(['line']);
  expect(copy.cause).toBeInstanceOf(TypeError);
});

test('VisorError, AggregateError and DOMException arrive as themselves', () => {
  const abort = AbortSignal.abort().reason;
  const copy = travel(new AggregateError([new VisorError('NO_NODES', 'none'), abort], 'both'));
  expect(copy).toBeInstanceOf(AggregateError);
  expect(copy.errors[0]).toBeInstanceOf(VisorError);
  expect(copy.errors[0].code).toBe('NO_NODES');
  expect(copy.errors[1]).toBeInstanceOf(DOMException);
  expect(copy.errors[1]).toMatchObject({ name: 'AbortError', code: 20, message: abort.message, stack: abort.stack });
});

test('fields of an error that cannot travel are left out, down the chain of causes', () => {
  const cause = Object.assign(new Error('inner'), { socket: { bytes: Buffer.from('x'), write() {} }, port: 80 });
  const error = Object.assign(new Error('outer', { cause }), {
    huge: Buffer.allocUnsafe(LIMITS.valueBytes + 1),
    code: 'E',
    data: Buffer.from('kept'),
  });
  cause.cause = error;
  Object.defineProperty(error, 'trap', { enumerable: true, get: () => JSON.parse('{') });
  for (const copy of [sendableError(error), travel({ error }).error]) {
    expect({ ...copy }).toEqual({ code: 'E', data: Buffer.from('kept') });
    expect({ ...copy.cause }).toEqual({ port: 80 });
    expect(copy.stack).toBe(error.stack);
  }
});

test('a chain of causes is cut at the limit on nesting', () => {
  const chain = Array.from({ length: 600 }).reduce((cause) => new Error('again', { cause }), undefined);
  let length = 0;
  for (let error = sendableError(chain); error !== undefined; error = error.cause) length++;
  expect(length).toBe(LIMITS.nesting);
});

test('a thrown value that is no error is wrapped', () => {
  expect(sendableError('no luck')).toMatchObject({ message: 'no luck', cause: 'no luck' });
  expect(sendableError({ status: 404 })).toMatchObject({
    message: expect.stringContaining('{ status: 404 }'),
    cause: { status: 404 },
  });
  expect(sendableError(Symbol('odd')).message).toContain('Symbol(odd)');
  expect(sendableError(() => {})).not.toHaveProperty('cause');
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  expect(travel(sendableError(proxy))).toBeInstanceOf(Error);
});
