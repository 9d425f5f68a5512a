import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../cluster/rig.js';
import { CURRENT, RELEASED, shareServers, workstation } from './rig.js';

const files = {
  // Each step is VERB:KEY. It prints the cache at the end, with a large value as its length.
  'cache.ts': `
    import { existsSync } from 'node:fs';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { main, task } from 'taskvisor';
    const step = task('step', async ([name, text], context) => {
      const [verb, key] = text.split(':');
      const cache = context.cache(name, verb === 'expiring' ? { ttl: 3_600_000 } : {});
      if (verb === 'delete') await cache.delete(key);
      else if (verb === 'create') await cache.getOrCreate(key, () => 'created');
      else await cache.set(key, verb === 'large' ? 'x'.repeat(1_000_000) : verb);
    });
    main(async (cluster, [name, ...steps]) => {
      const cache = cluster.cache(name);
      if (steps[0] === 'load') {
        const [, go, ...keys] = steps.splice(0);
        await Promise.all(keys.map((key) => cache.getOrCreate(key, async () => {
          console.error('loading', key);
          while (!existsSync(go)) await sleep(20);
          return 'loaded';
        })));
      }
      for (const text of steps) if (text !== 'quietly') await cluster.run(step, [name, text]);
      if (steps.includes('quietly')) return;
      const entries = [...(await cache.snapshot())].map(([key, value]) => [key, value.length > 99 ? value.length : value]);
      console.log(JSON.stringify({ keys: await cache.keys(), values: Object.fromEntries(entries) }));
    }, { agents: 1 });`,
};

const holding = (values) => ({ keys: Object.keys(values).sort(), values });

describe.each([
  { store: 'the local store', first: undefined },
  { store: 'a released first server', first: RELEASED },
  { store: 'a current first server', first: CURRENT },
])('released and current masters share a cache in $store', ({ first }) => {
  const servers = first && shareServers({ a: first });
  function masters() {
    const home = temporaryFolder();
    return [RELEASED, CURRENT].map((version) => workstation(version, { servers: servers?.(), home, files }));
  }

  test('each reads, replaces, deletes and creates what the other wrote', async () => {
    const [released, current] = masters();
    const long = 'k'.repeat(300);
    const stored = await released.json(
      'run',
      'cache.ts',
      'both',
      'set:a',
      'large:b',
      'expiring:c',
      'create:d',
      `set:${long}`,
    );
    expect(stored).toEqual(holding({ a: 'set', b: 1_000_000, c: 'expiring', d: 'created', [long]: 'set' }));
    expect(await current.json('run', 'cache.ts', 'both', 'create:a')).toEqual(stored);

    await current.output('run', 'cache.ts', 'both', 'delete:a', 'delete:b', 'large:c', `delete:${long}`, 'create:e');
    expect(await released.json('run', 'cache.ts', 'both', 'create:a', 'create:c', 'delete:d')).toEqual(
      holding({ a: 'created', c: 1_000_000, e: 'created' }),
    );
    expect(await current.json('cache', 'ls', '--json')).toMatchObject([{ name: 'both', keys: 3 }]);
  });

  test('what a released master sets or deletes while a current one loads it stands', async () => {
    const [released, current] = masters();
    const go = join(temporaryFolder(), 'go');
    const loader = current.start('run', 'cache.ts', 'loaded', 'load', go, 'a', 'b', 'c');
    await loader.until(() => loader.stderr.match(/loading/g)?.length === 3);
    await released.output('run', 'cache.ts', 'loaded', 'quietly', 'set:a', 'delete:b');
    writeFileSync(go, '');
    expect(await loader.ended).toBe(0);
    expect(JSON.parse(loader.stdout)).toEqual(holding({ a: 'set', c: 'loaded' }));
  });
});
