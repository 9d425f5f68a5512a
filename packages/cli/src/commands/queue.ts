import { inspect } from 'node:util';
import type { Command } from 'commander';
import { wholeNumber } from '../flags.js';
import { log } from '../foreground.js';
import { addStoreFlags, nameOf, type StoreFlags, withStore } from '../store.js';
import { formatTable } from '../table.js';

const MAX_CELL_LENGTH = 200;

type Flags = StoreFlags & { json?: boolean };
type Item = { bytes: Uint8Array; id: string | null; reason?: string | null };

/** `visor queue`: the queues of a cluster, or of this machine. */
export function registerQueue(program: Command): void {
  const queue = program
    .command('queue')
    .description('list, show and empty queues')
    .addHelpText('after', '\nExamples:\n  visor queue ls --cluster prod\n  visor queue peek mail --local');
  addStoreFlags(queue.command('ls'))
    .description('list the queues that hold anything')
    .option('--json', 'print an array of { name, waiting, leased, dead }')
    .addHelpText('after', '\nExample:\n  visor queue ls --cluster prod')
    .action(ls);
  addStoreFlags(queue.command('peek'))
    .description('show the oldest items of a queue, and take none')
    .argument('<name>', 'the queue', nameOf('queue'))
    .option('-n, --count <count>', 'how many', wholeNumber(1, 10_000), 10)
    .option('--dead', 'show those that failed five times')
    .option('--json', 'print an array of { id, value }')
    .addHelpText('after', '\nExample:\n  visor queue peek mail --count 3')
    .action(peek);
  addStoreFlags(queue.command('purge'))
    .description('remove all items of a queue, dead ones too')
    .argument('<name>', 'the queue', nameOf('queue'))
    .option('--json', 'print { name, removed }')
    .addHelpText('after', '\nExample:\n  visor queue purge mail --cluster prod')
    .action(purge);
}

function ls(flags: Flags): Promise<void> {
  return withStore(flags, async (store, place) => {
    const queues = await (await store.queues()).list();
    const rows = queues.map(({ name, waiting, leased, dead }) => [name, waiting, leased, dead]);
    if (flags.json) console.log(JSON.stringify(queues));
    else if (rows.length > 0) console.log(formatTable(['QUEUE', 'WAITING', 'LEASED', 'DEAD'], rows));
    else log(`No queue in ${place} holds anything.`);
  });
}

function peek(name: string, flags: Flags & { count: number; dead?: boolean }): Promise<void> {
  return withStore(flags, async (store, place) => {
    const { decode } = await import('@taskvisor/wire');
    const queues = await store.queues();
    const found: Item[] = await (flags.dead ? queues.dead(name) : queues.peek(name, flags.count));
    const items = found.slice(0, flags.count).map(({ bytes, ...rest }) => ({ ...rest, value: decode(bytes) }));
    if (flags.json) console.log(JSON.stringify(items, keepAll));
    else if (items.length > 0) {
      const rows = items.map(({ id, value, reason }) => [
        id ?? '-',
        cell(value),
        ...(flags.dead ? [reason ?? '-'] : []),
      ]);
      console.log(formatTable(['ID', 'VALUE', ...(flags.dead ? ['REASON'] : [])], rows));
    } else log(`Queue ${JSON.stringify(name)} in ${place} has no ${flags.dead ? 'dead ' : ''}items.`);
  });
}

function purge(name: string, flags: Flags): Promise<void> {
  return withStore(flags, async (store, place) => {
    const removed = await (await store.queues()).purge(name);
    if (flags.json) console.log(JSON.stringify({ name, removed }));
    else log(`Removed ${removed} ${removed === 1 ? 'item' : 'items'} from queue ${JSON.stringify(name)} in ${place}.`);
  });
}

function cell(value: unknown): string {
  const text = inspect(value, { breakLength: Number.POSITIVE_INFINITY, compact: true });
  return text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH)}…` : text;
}

/** JSON would throw on some values, and turn others into `{}` or `null`. */
function keepAll(_key: string, value: unknown): unknown {
  if (value === null || Array.isArray(value) || typeof value === 'string' || typeof value === 'boolean') return value;
  const isPlain = typeof value === 'object' && Object.getPrototypeOf(value) === Object.prototype;
  if (isPlain || Number.isFinite(value)) return value;
  const whole = { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: Number.POSITIVE_INFINITY };
  return inspect(value, { ...whole, compact: true });
}
