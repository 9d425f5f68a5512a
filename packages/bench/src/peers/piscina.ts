import { Piscina } from 'piscina';
import { afterCase, sourceFile, WORKERS } from '../rig.js';
import { type Pool, poolOf } from './pool.js';

export function piscina(): Pool {
  const filename = sourceFile('peers/work.cjs');
  const pool = new Piscina({ filename, minThreads: WORKERS, maxThreads: WORKERS, recordTiming: false });
  afterCase(() => pool.destroy());
  return poolOf('Piscina', (name, input) => pool.run(input, { name }));
}
