import fc from 'fast-check';
import { expect, test } from 'vitest';

const SEED = Number(process.env.SEED ?? 20260);
/** How long each parser is fuzzed. Without it, a fixed number of inputs is tried. */
const FUZZ_MS = Number(process.env.FUZZ_MS ?? 0);
const RUNS_IN_ROUND = 1000;

/**
 * Defines a test that gives generated inputs to `check`, which asserts and then names the outcome. Exactly the listed
 * outcomes must occur, so inputs that never get past a parser's first check fail the test too.
 */
export function fuzz(name, inputs, outcomes, check) {
  test(name, { timeout: FUZZ_MS + 60_000 }, async () => {
    const counts = {};
    const property = fc.asyncProperty(inputs, async (input) => {
      const outcome = await check(input);
      expect(outcomes).toContain(outcome);
      counts[outcome] = (counts[outcome] ?? 0) + 1;
    });
    const endMs = performance.now() + FUZZ_MS;
    let seed = SEED;
    do {
      await fc.assert(property, { seed, numRuns: RUNS_IN_ROUND }).catch((error) => {
        error.message += `\nReplay: SEED=${seed} npx vitest run packages/testkit/test/fuzz -t "${name}"`;
        throw error;
      });
      seed++;
    } while (performance.now() < endMs);
    if (FUZZ_MS > 0) process.stdout.write(`${name}: ${(seed - SEED) * RUNS_IN_ROUND} ${JSON.stringify(counts)}\n`);
    expect(Object.keys(counts).sort()).toEqual([...outcomes].sort());
  });
}

/** The code of one of our errors. Any other error is a finding. */
export function codeOf(error) {
  if (error?.name !== 'VisorError') throw error;
  return error.code;
}

/** Lengths and counts at which parsers tend to break. */
export const edgeNumber = fc.oneof(
  fc.nat(20),
  fc.constantFrom(127, 128, 255, 65_535, 2 ** 20, 2 ** 20 + 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1),
);

/** JSON whose objects may hide the methods that turn them into text. */
export const awkwardJson = fc.oneof(
  fc.jsonValue({ maxDepth: 1 }),
  fc.dictionary(fc.constantFrom('toString', 'valueOf', '__proto__', 'length'), fc.jsonValue({ maxDepth: 0 })),
);

const insertion = fc.oneof(
  fc.uint8Array({ maxLength: 4 }),
  edgeNumber.map((number) => new Uint8Array(Uint32Array.of(number).buffer)),
);
// Headers are a small part of the bytes, and hold most of the checks.
const place = fc.oneof({ arbitrary: fc.nat(), weight: 4 }, fc.nat(11));
const edit = fc.record({ at: place, insert: insertion, remove: fc.option(fc.nat(8), { freq: 2 }) });

/** The bytes of `valid`, with up to three pieces overwritten, put in or taken out. */
export const mutated = (valid) =>
  fc.tuple(valid, fc.array(edit, { maxLength: 3 })).map(([bytes, edits]) =>
    edits.reduce((before, { at, insert, remove }) => {
      const start = at % (before.length + 1);
      return Buffer.concat([before.subarray(0, start), insert, before.subarray(start + (remove ?? insert.length))]);
    }, Buffer.from(bytes)),
  );
