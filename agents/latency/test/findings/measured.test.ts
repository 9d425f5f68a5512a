import { expect, test } from 'vitest';
import { wasMeasured } from '../../src/findings/measured.js';

test.each([
  [200, null, null, true],
  [503, null, null, true],
  [null, 'TIMEOUT', 'wait', true],
  [200, 'TEXT_MISSING', null, true],
  [null, 'BAD_URL', null, true],
  [null, 'REGION_DOWN', null, false],
  [null, 'NODE_DOWN', null, false],
  [null, 'AGENT_DIED', null, false],
  [null, 'NOT_MEASURED', null, false],
])('status %s with the error %s in %s tells of the site: %s', (status, error, errorPhase, expected) => {
  expect(wasMeasured({ status, error, errorPhase })).toBe(expected);
});
