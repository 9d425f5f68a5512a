import { expect, test } from 'vitest';
import { meaningOf } from '../src/nats/jetstream-answers.js';

test.for([
  [10077, 'maximum bytes exceeded', 'full'],
  [10077, 'write msgs/1.blk: no space left on device', 'full'],
  [10077, 'store is closed', 'unsettled'],
  [10077, 'expected sequence does not match store', 'unsettled'],
  [10077, 'write msgs/1.blk: input/output error', 'refused'],
  [10077, 'message to large', 'refused'],
  [10057, 'no message found', 'absent'],
  [10057, 'stream store EOF', 'absent'],
  [10057, 'snapshot in progress', 'busy'],
  [10057, 'message delete not permitted', 'refused'],
  [undefined, 'raft: not leader', 'unsettled'],
  [10071, 'wrong last sequence: 7', 'conflict'],
  [10164, 'wrong last sequence', 'busy'],
  [10054, 'message size exceeds maximum allowed', 'refused'],
])('%s "%s" means %s', ([err_code, description, meaning]) => {
  expect(meaningOf({ code: 500, err_code, description })).toBe(meaning);
});
