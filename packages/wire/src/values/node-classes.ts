// Uses private parts of Node: its unexported classes, its list of loaded modules, and the constructor of `Dirent`.
import type { Dirent } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';

/** Loads one of Node's modules when it is first needed, since most take milliseconds. */
export function loadBuiltIn<T>(name: string): T {
  return createRequire(process.execPath)(`node:${name}`);
}

// Classes that Node does not export, each with a member that tells it from a program's class of that name.
const UNEXPORTED = new Map([
  ['Timeout', 'hasRef'],
  ['Immediate', 'hasRef'],
  ['FileHandle', 'readableWebStream'],
  ['FSWatcher', 'unref'],
  ['StatWatcher', 'unref'],
  ['BigIntStats', '_checkModeProperty'],
  ['Histogram', 'percentileBigInt'],
  ['Http2Session', 'goaway'],
  ['Http2Server', 'updateSettings'],
  ['Http2SecureServer', 'updateSettings'],
  ['AsyncHook', 'disable'],
  ['TracingChannel', 'traceSync'],
  ['ActiveChannel', 'runStores'],
  ['Tracing', 'categories'],
  ['Scheduler', 'yield'],
  ['PerformanceNodeTiming', 'toJSON'],
]);

export function isUnexportedClass(name: string, prototype: object): boolean {
  const member = UNEXPORTED.get(name);
  return member !== undefined && member in prototype;
}

const exporters = new Map<string, object[]>();
let indexedCount = 0;

/** Node's modules by the names that they export. One that is not loaded has made no object, and stays unloaded. */
export function loadedExports(): Map<string, object[]> {
  const loaded: string[] = Reflect.get(process, 'moduleLoadList') ?? [];
  while (indexedCount < loaded.length) {
    const name = /^NativeModule ([a-z].*)$/.exec(loaded[indexedCount++] as string)?.[1];
    if (name === undefined || !isBuiltin(`node:${name}`)) continue;
    const exported = loadBuiltIn<object>(name);
    for (const key of Object.keys(exported)) exporters.set(key, [...(exporters.get(key) ?? []), exported]);
  }
  return exporters;
}

// In the order of libuv's numbers for them, from 1.
export const ENTRY_TYPES = [
  ...['isFile', 'isDirectory', 'isSymbolicLink', 'isFIFO', 'isSocket', 'isCharacterDevice', 'isBlockDevice'],
] as (keyof Dirent & `is${string}`)[];

/** `type` is one of `ENTRY_TYPES`, or undefined if it is unknown. */
export function newDirent(name: unknown, type: string | undefined, parentPath: unknown): Dirent {
  const { Dirent } = loadBuiltIn<typeof import('node:fs')>('fs');
  return Reflect.construct(Dirent, [name, ENTRY_TYPES.indexOf(type as 'isFile') + 1, parentPath]);
}
