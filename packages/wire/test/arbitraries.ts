import fc from 'fast-check';

/** A failure prints its seed; `SEED=<seed> npx vitest run packages/wire` replays it, or tries another. */
export const seeded = (numRuns: number) => ({ seed: Number(process.env.SEED ?? 20260), numRuns });

const unit = fc.constantFrom('a', 'é', '€', '😀', '\0', '\ufeff', '\ud800', '\udc00');
const text = fc.oneof(
  fc.string(),
  fc.string({ unit }),
  fc.tuple(fc.string({ unit }), fc.nat(300)).map(([start, count]) => start + 'x'.repeat(count)),
);
const key = fc.oneof(fc.constantFrom('a', 'b', 'c', '', '0', '7', '__proto__', 'constructor', 'toString'), text);
const primitive = fc.oneof(
  fc.constantFrom(undefined, null, true, false, -0, 2 ** 31, -(2 ** 31)),
  fc.integer(),
  fc.maxSafeInteger(),
  fc.double(),
  fc.bigInt(),
  text,
);

/** Values that `structuredClone` and the codec should treat alike. */
export const anyValue = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    { arbitrary: primitive, weight: 4 },
    fc.oneof(
      fc.date(),
      fc.constantFrom(/a+/giu, /[/]\n/sy),
      primitive.filter((value) => value != null).map(Object),
      fc.uint8Array(),
      fc.int16Array(),
      fc.float64Array(),
      fc.bigUint64Array(),
      fc.uint8Array().map((bytes) => bytes.buffer),
      fc.uint8Array().map((bytes) => new DataView(bytes.buffer)),
    ),
    fc.array(tie('value'), { maxLength: 4 }),
    fc.sparseArray(tie('value'), { maxNumElements: 3 }),
    { arbitrary: fc.array(fc.tuple(key, tie('value')), { maxLength: 4 }).map(Object.fromEntries), weight: 2 },
    fc.array(fc.tuple(tie('value'), tie('value')), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(fc.oneof(primitive, fc.record({ in: tie('value') })), { maxLength: 3 }).map((values) => new Set(values)),
  ),
})).value;

/** Changes to make to valid bytes. */
export const damage = fc.record({
  edits: fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 }),
  cutAt: fc.option(fc.nat(), { freq: 2 }),
});

export function damaged(bytes: Uint8Array, { edits, cutAt }) {
  const copy = Buffer.from(bytes);
  for (const [at, byte] of edits) copy[at % copy.length] = byte;
  return cutAt === null ? copy : copy.subarray(0, cutAt % copy.length);
}

/** Shows all that matters of a value, the order of its keys included. */
export function picture(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const kind = Object.getPrototypeOf(value).constructor.name;
  if (value instanceof Map || value instanceof Set) return [kind, [...value].map(picture)];
  if (value instanceof ArrayBuffer) return [kind, [...new Uint8Array(value)]];
  if (ArrayBuffer.isView(value)) return [kind, value.byteOffset, picture(value.buffer)];
  if (kind === 'RegExp') return String(value);
  const entries = Object.entries(value).map(([key, field]) => [key, picture(field)]);
  if (kind === 'Object' || kind === 'Array') return [kind, Array.isArray(value) && value.length, entries];
  return [kind, value.valueOf()];
}

export function thrownBy(run: () => unknown) {
  try {
    run();
  } catch (error) {
    return error;
  }
  return undefined;
}
