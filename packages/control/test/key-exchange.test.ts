import { expect, test } from 'vitest';
import { KeyExchange } from '../src/launch/key-exchange.js';

const [master, visor, other] = [new KeyExchange(), new KeyExchange(), new KeyExchange()];

test('a master and a visor get one key, which no other node and no other job has', () => {
  const key = master.controlKey(visor.publicKey, 'job');
  expect(visor.controlKey(master.publicKey, 'job')).toEqual(key);
  expect(other.controlKey(master.publicKey, 'job')).not.toEqual(key);
  expect(visor.controlKey(master.publicKey, 'another job')).not.toEqual(key);
});

test('what is no key is refused', () => {
  expect(() => master.controlKey('nonsense', 'job')).toThrow(expect.objectContaining({ code: 'BAD_EXCHANGE_KEY' }));
});
