// A process that adds to a store, and keeps it open until its stdin ends: writer FOLDER MIB
// It prints the error, or "ready" and the MiB of address space that it takes besides the store's map.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Environment } from '../src/environment.js';

async function main([folder = '', mib]: string[]): Promise<void> {
  const environment = await Environment.open(folder);
  const value = Buffer.alloc(4 << 20);
  for (let written = 0; written < Number(mib); written += 4) {
    await environment.change('values', (change) => change.put([randomUUID()], value));
  }
  const maps = readFileSync('/proc/self/maps', 'utf8').matchAll(/^(\w+)-(\w+) .*(?<!data\.mdb)$/gm);
  const bytes = [...maps].reduce((sum, [, start, end]) => sum + Number(`0x${end}`) - Number(`0x${start}`), 0);
  console.log('ready', Math.ceil(bytes / 2 ** 20));
  await once(process.stdin.resume(), 'end');
  await environment.close();
}

main(process.argv.slice(2)).catch(({ code, message }) => console.log(code, message));
