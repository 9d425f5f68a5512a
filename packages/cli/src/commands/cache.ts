import type { Command } from 'commander';
import { log } from '../foreground.js';
import { addStoreFlags, nameOf, type StoreFlags, withStore } from '../store.js';
import { formatTable } from '../table.js';

type Flags = StoreFlags & { json?: boolean };

/** `visor cache`: the caches of a cluster, or of this machine. */
export function registerCache(program: Command): void {
  const cache = program
    .command('cache')
    .description('list and empty caches')
    .addHelpText('after', '\nExamples:\n  visor cache ls --cluster prod\n  visor cache clear pages --local');
  addStoreFlags(cache.command('ls'))
    .description('list the caches that hold anything')
    .option('--json', 'print an array of { name, keys, bytes }')
    .addHelpText('after', '\nExample:\n  visor cache ls --cluster prod')
    .action(ls);
  addStoreFlags(cache.command('clear'))
    .description('remove all entries of a cache')
    .argument('<name>', 'the cache', nameOf('cache'))
    .option('--json', 'print { name, removed }')
    .addHelpText('after', '\nExample:\n  visor cache clear pages --cluster prod')
    .action(clear);
}

function ls(flags: Flags): Promise<void> {
  return withStore(flags, async (store, place) => {
    const caches = await (await store.caches()).list();
    const rows = caches.map(({ name, keys, bytes }) => [name, keys, bytes]);
    if (flags.json) console.log(JSON.stringify(caches));
    else if (rows.length > 0) console.log(formatTable(['CACHE', 'KEYS', 'BYTES'], rows));
    else log(`No cache in ${place} holds anything.`);
  });
}

function clear(name: string, flags: Flags): Promise<void> {
  return withStore(flags, async (store, place) => {
    const removed = await (await store.caches()).clear(name);
    if (flags.json) console.log(JSON.stringify({ name, removed }));
    else log(`Removed ${removed} ${removed === 1 ? 'key' : 'keys'} from cache ${JSON.stringify(name)} in ${place}.`);
  });
}
