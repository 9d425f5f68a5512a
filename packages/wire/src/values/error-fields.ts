import { types } from 'node:util';
import { VisorError } from '@taskvisor/base';
import { check } from './format.js';

/** A property of an error. */
export interface ErrorField {
  key: string;
  enumerable: boolean;
  value: unknown;
}

const CLASSES = new Map<string, () => Error>([
  ['Error', () => new Error()],
  ['EvalError', () => new EvalError()],
  ['RangeError', () => new RangeError()],
  ['ReferenceError', () => new ReferenceError()],
  ['SyntaxError', () => new SyntaxError()],
  ['TypeError', () => new TypeError()],
  ['URIError', () => new URIError()],
  ['AggregateError', () => new AggregateError([])],
  ['VisorError', () => new VisorError('UNKNOWN', '')],
]);
const DOM_EXCEPTION = 'DOMException';

/** Whether this is an error, of any realm. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}

/** The nearest class that the other side has too. Found by name, since each realm and bundle has its own classes. */
export function errorClassOf(error: Error): string {
  if (Object.prototype.toString.call(error) === `[object ${DOM_EXCEPTION}]`) return DOM_EXCEPTION;
  for (let type = Object.getPrototypeOf(error); type !== null; type = Object.getPrototypeOf(type)) {
    const name = Object.getOwnPropertyDescriptor(type, 'name')?.value;
    if (CLASSES.has(name)) return name;
  }
  return 'Error';
}

/** An error's own fields, and those that matter of what it inherits from a class that will not travel. */
export function errorFields(error: Error, className: string): ErrorField[] {
  const fields: ErrorField[] = [];
  for (const key of new Set(['name', 'message', 'stack', ...Object.getOwnPropertyNames(error), 'code', 'cause'])) {
    try {
      const own = Object.getOwnPropertyDescriptor(error, key);
      const value = Reflect.get(error, key);
      const isImplied = value === undefined || (key === 'name' && value === className && className !== DOM_EXCEPTION);
      if (own !== undefined || !isImplied) fields.push({ key, enumerable: own?.enumerable ?? false, value });
    } catch {
      // A getter that throws must not hide the failure that this error reports.
    }
  }
  return fields;
}

/** Builds an error from what `errorClassOf` and `errorFields` gave. */
export function buildError(className: string, fields: ErrorField[]): Error {
  const error = blankError(className, fields);
  delete error.stack;
  for (const { key, enumerable, value } of fields) {
    if (className === DOM_EXCEPTION && !enumerable && key in error && Reflect.get(error, key) === value) continue;
    Object.defineProperty(error, key, { value, enumerable, writable: true, configurable: true });
  }
  return error;
}

function blankError(className: string, fields: ErrorField[]): Error {
  const text = (key: string): string => String(fields.find((field) => field.key === key)?.value);
  const create =
    className === DOM_EXCEPTION ? () => new DOMException(text('message'), text('name')) : CLASSES.get(className);
  check(create !== undefined, 'an error has an unknown class');
  // The decoder's own stack would be costly to capture, and is thrown away.
  const limit = Error.stackTraceLimit;
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return create();
  } finally {
    Reflect.set(Error, 'stackTraceLimit', limit);
  }
}
