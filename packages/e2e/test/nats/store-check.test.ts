import { expect, test } from 'vitest';
import { CHOSEN_SERVER_COUNT as servers } from '../../../testkit/src/nats-servers.js';
import { checkStore } from '../../../testkit/src/store-check/check.js';
import { CURRENT } from '../../../testkit/src/versions.js';

test('20 s of faults on a full store break no guarantee', async ({ signal }) => {
  const options = { version: CURRENT, servers, seed: '1', durationMs: 20_000, signal, log() {} };
  const { violations, folder } = await checkStore(options);
  const flags = `--minutes 0.34 --seed 1 --nats ${process.env.TEST_NATS_VERSION} --servers ${servers}`;
  expect(violations.slice(0, 5), `See ${folder}, or: npm run check:store -- ${flags}`).toEqual([]);
}, 400_000);
