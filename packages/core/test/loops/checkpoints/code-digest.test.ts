import { expect, test } from 'vitest';
import { changeBetween } from '../../../src/loops/checkpoints/code-digest.js';

const [OLD, NEW, EDITED] = ['a'.repeat(16), `2:${'b'.repeat(14)}`, `2:${'c'.repeat(14)}`];
const [FILES, OTHER_FILES] = ['1'.repeat(16), '2'.repeat(16)];

test.each([
  [NEW, EDITED, 'program'],
  [OLD, NEW, undefined],
  [OLD + FILES, NEW + FILES, undefined],
  [OLD + FILES, NEW + OTHER_FILES, 'files'],
])('between %s and %s the change is %s', (stored, current, change) => {
  expect(changeBetween(stored, current)).toBe(change);
});
