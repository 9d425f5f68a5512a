import { VisorError } from '@taskvisor/base';

const VERSION = 1;

/** What encoded bytes hold, as their second byte says. */
export const CONTENT = { value: 0, list: 1 } as const;

/** Version, content, two spare bytes, and the size of the blobs. Eight, so that the first blob is aligned. */
export const VALUE_HEADER_BYTES = 8;

/** What MessagePack cannot hold is an array that starts with an empty extension of one of these types. */
export const TAG = {
  undefined: 0,
  negativeZero: 1,
  bigint: 2,
  text: 3,
  binary: 4,
  date: 5,
  regExp: 6,
  url: 7,
  /** Also an object of one of the `DATA_CLASSES`. A reader that lacks those sees only the fields, which come first. */
  boxed: 8,
  map: 9,
  set: 10,
  object: 11,
  array: 12,
  error: 13,
} as const;

/** Writes the four bytes that start a value or a list. */
export function writePrefix(target: Buffer, at: number, content: number, flags: number): void {
  target[at] = VERSION;
  target[at + 1] = content;
  target[at + 2] = flags;
  target[at + 3] = 0;
}

/** Throws unless `bytes` start with a prefix of this version and content. */
export function checkPrefix(bytes: Buffer, content: number): void {
  check(bytes.length >= VALUE_HEADER_BYTES, 'it is cut short');
  if (bytes[0] !== VERSION) {
    throw new Error(`it has format version ${bytes[0]}, and this Taskvisor reads version ${VERSION}`);
  }
  check(bytes[1] === content, 'a list and a single value were mixed up');
}

/** Throws `fault`, for `badValue` to wrap, unless the input meets the condition. */
export function check(condition: boolean, fault: string): asserts condition {
  if (!condition) throw new Error(fault);
}

/** The error for whatever went wrong while decoding. */
export function badValue(cause: unknown): VisorError {
  if (cause instanceof VisorError) return cause;
  const fault = cause instanceof Error ? cause.message : String(cause);
  return new VisorError(
    'BAD_VALUE',
    `Cannot decode a value: ${fault}. The data is damaged, or was written by another version of Taskvisor.`,
    { cause },
  );
}
