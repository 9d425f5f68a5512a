import { statSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import { expect, test } from 'vitest';
import {
  ENTRY_TYPES,
  isUnexportedClass,
  loadBuiltIn,
  loadedExports,
  newDirent,
} from '../../src/values/node-classes.js';

test('Node lists a module once it is loaded', () => {
  const dgram = loadBuiltIn('dgram');
  expect(loadedExports().get('createSocket')).toContain(dgram);
});

// built-ins.test.ts tries the other classes, on live objects.
test.each([
  ['BigIntStats', () => statSync('.', { bigint: true })],
  ['Http2SecureServer', createSecureServer],
])('%s is known by its name and a member', (name, make) => {
  const prototype = Object.getPrototypeOf(make());
  expect([prototype.constructor.name, isUnexportedClass(name, prototype)]).toEqual([name, true]);
});

test.each(ENTRY_TYPES)('a Dirent can be made for which only %s is true', (type) => {
  const entry = newDirent('name', type, 'folder');
  expect([entry.name, entry.parentPath ?? entry.path]).toEqual(['name', 'folder']);
  expect(ENTRY_TYPES.filter((other) => entry[other]())).toEqual([type]);
});
