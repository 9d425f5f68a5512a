import { readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CACHED } from './bundles.mjs';
import { root } from './project.mjs';

/** Compiles the large bundles for this Node, and drops the bytecode that other versions made of earlier builds. */
export function buildCodeCaches() {
  const dist = join(root, 'dist');
  const { cacheFileOf, writeCache } = createRequire(import.meta.url)(join(dist, 'code-cache.cjs'));
  const bundles = CACHED.map((name) => join(dist, name));
  for (const bundle of bundles) writeCache(bundle);
  for (const file of readdirSync(dist).map((name) => join(dist, name))) {
    if (file.endsWith('.v8') && !bundles.map(cacheFileOf).includes(file)) rmSync(file, { force: true });
  }
}
