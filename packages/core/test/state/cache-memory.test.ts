import { expect, test } from 'vitest';
import { CacheMemory } from '../../src/state/cache-memory.js';

const of = (bytes) => ({ entry: { bytes: new Uint8Array(bytes), version: '1', expiresMs: Infinity }, stamp: '1' });

test('memory stays within its bound, and keeps a key that is in use', () => {
  const memory = new CacheMemory(100_000);
  memory.set('hot', of(10_000));
  for (let id = 0; id < 100; id++) {
    memory.set(`${id}`, of(10_000));
    expect(memory.get('hot')).toBeDefined();
  }
  memory.set('huge', of(200_000));
  expect(memory.get('huge')).toBeUndefined();
  expect(Array.from({ length: 91 }, (_, id) => memory.get(`${id}`)).filter(Boolean)).toEqual([]);
});
