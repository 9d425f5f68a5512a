import { types } from 'node:util';
import type { Catalogue } from './call-protocol.js';

/** All that callers may run on an instance, by name. */
export type MethodTable = Map<string, { run(args: unknown[]): unknown; isGenerator: boolean }>;

/** Finds an instance's functions, own and inherited, without running a getter. */
export function methodTable(instance: object): MethodTable {
  const table: MethodTable = new Map();
  const seen = new Set<string>();
  for (let holder: object | null = instance; holder !== null; holder = Object.getPrototypeOf(holder)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (typeof value === 'function' && !seen.has(name) && !isReserved(name)) {
        const run = (args: unknown[]): unknown => Reflect.apply(value, instance, args);
        table.set(name, { run, isGenerator: types.isGeneratorFunction(value) });
      }
      seen.add(name);
    }
  }
  return table;
}

/** Names that the language calls by itself, as `await` and `JSON.stringify` do. */
export function isReserved(name: string): boolean {
  return name === 'then' || name === 'toJSON' || name in Object.prototype;
}

export function catalogueOf(services: Map<string, MethodTable>): Catalogue {
  const catalogue: Catalogue = new Map();
  for (const [service, table] of services) {
    catalogue.set(service, new Map([...table].map(([name, { isGenerator }]) => [name, isGenerator])));
  }
  return catalogue;
}
