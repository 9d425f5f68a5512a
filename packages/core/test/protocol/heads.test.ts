import { expect, test } from 'vitest';
import { batchHead, readToAgent, readToMaster, reportHead } from '../../src/protocol/messages.js';
import { readToCaller, readToHost } from '../../src/rpc/calls/call-protocol.js';

const BATCH = {
  kind: 'batch',
  loop: 1,
  task: 'double',
  concurrency: 2,
  timeoutMs: 3,
  slot: 4,
  use: 5,
  start: 6,
  attempt: 7,
  watched: true,
  cacheWrites: 8,
} as const;

const messageOf = (head) => ({ channel: 8, head, body: new Uint8Array() });

test.each([
  { indexes: undefined, length: 11 },
  { indexes: [6, 9], length: 12 },
])('a batch is read as it was written, in a head of $length fields', ({ indexes, length }) => {
  const head = batchHead({ ...BATCH, indexes });
  expect(head).toHaveLength(length);
  expect(readToAgent(head)).toStrictEqual({ ...BATCH, indexes });
});

test('a report is read as it was written', () => {
  const report = { slot: 1, spans: [0, 2], failed: [1], workMs: 2.5, bytes: 3, heldMs: 4.5, final: true };
  expect(readToMaster(reportHead({ kind: 'report', ...report }))).toStrictEqual({ kind: 'report', ...report });
});

test('a host ignores the kinds and the fields that only a newer caller knows', () => {
  expect(readToHost(messageOf(['pause', 1]))).toBeUndefined();
  expect(readToHost(messageOf(['credit', 1, 2, 3, 'more']))).toEqual({ kind: 'credit', id: 1, values: 2, bytes: 3 });
});

test('the catalogue of an older host has no features', () => {
  expect(readToCaller(messageOf(['catalogue']))).toEqual({ kind: 'catalogue' });
  expect(readToCaller(messageOf(['catalogue', ['cancel']]))).toEqual({ kind: 'catalogue', features: ['cancel'] });
});
