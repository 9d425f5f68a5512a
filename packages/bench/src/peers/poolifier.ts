import { once } from 'node:events';
import { createRequire } from 'node:module';
import { afterCase, sourceFile, WORKERS } from '../rig.js';
import { npmPeer } from './on-demand.js';
import { type Pool, poolOf } from './pool.js';

export function poolifierLibrary(): string {
  return npmPeer('poolifier', '5.3');
}

/** A fixed pool with no queue of its own, which is its fastest. */
export async function poolifier(): Promise<Pool> {
  const library = poolifierLibrary();
  const { FixedThreadPool } = createRequire(library)(library);
  const pool = new FixedThreadPool(WORKERS, sourceFile('peers/poolifier-worker.cjs'), {
    workerOptions: { workerData: library },
  });
  afterCase(() => pool.destroy());
  await once(pool.emitter, 'ready', { signal: AbortSignal.timeout(30_000) });
  return poolOf('poolifier', (name, input) => pool.execute(input, name));
}
