import { PassThrough } from 'node:stream';
import { encodePreamble, readAnswer, readPreamble, VISOR_PROTOCOL } from '@taskvisor/wire';
import fc from 'fast-check';
import { expect } from 'vitest';
import { awkwardJson, codeOf, fuzz, mutated } from './fuzz.js';

const KEY = Buffer.alloc(32, 'key');
const NAMES = ['control', 'pulse', 'relay'];
const REFUSALS = ['BAD_PREAMBLE', 'PROTOCOL_MISMATCH', 'CONNECTION_CLOSED'];
const holding = (bytes) => new PassThrough().end(bytes);
const mostly = (valid) => fc.oneof({ arbitrary: valid, weight: 8 }, awkwardJson);

const preambles = fc
  .record({
    job: mostly(fc.string()),
    instance: mostly(fc.string()),
    to: mostly(fc.oneof(fc.constantFrom(...NAMES), fc.nat())),
    from: mostly(fc.nat()),
    serial: mostly(fc.maxSafeNat()),
  })
  .map((fields) => encodePreamble(fields, KEY));
const withOriginal = preambles.chain((original) => fc.tuple(fc.constant(original), mutated(fc.constant(original))));

fuzz('preambles', withOriginal, ['proved', 'unproved', ...REFUSALS], async ([original, bytes]) => {
  const preamble = await readPreamble(holding(bytes)).catch(codeOf);
  if (typeof preamble === 'string') return preamble;
  const { job, instance, to, from, serial } = preamble;
  expect([typeof job, typeof instance]).toEqual(['string', 'string']);
  for (const count of [from, serial, ...(NAMES.includes(to) ? [] : [to])]) {
    expect(Number.isSafeInteger(count) && count >= 0).toBe(true);
  }
  const isProved = preamble.proves(KEY);
  expect(isProved).toBe(original.equals(bytes.subarray(0, original.length)));
  return isProved ? 'proved' : 'unproved';
});

// An answer proves no key, so whatever listens at a node's address writes it.
const answers = fc
  .record(
    {
      code: fc.oneof(fc.constant('WRONG_KEY'), awkwardJson),
      message: fc.oneof(fc.string({ unit: 'binary-ascii' }), awkwardJson),
    },
    { requiredKeys: [] },
  )
  .map((fields) => {
    const body = Buffer.from(JSON.stringify(fields));
    return Buffer.concat([Buffer.from('TVSR'), Buffer.of(0, VISOR_PROTOCOL, body.length >> 8, body.length), body]);
  });

fuzz('answers to preambles', mutated(answers), ['welcome', 'refusal', ...REFUSALS], (bytes) =>
  readAnswer(holding(bytes)).then(
    () => 'welcome',
    (error) => {
      const code = codeOf(error);
      expect(code + error.message).not.toMatch(/\p{Cc}/u);
      return REFUSALS.includes(code) ? code : 'refusal';
    },
  ),
);
