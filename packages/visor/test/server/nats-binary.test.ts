import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { findNatsServer } from '../../src/server/nats-binary.js';

test('nats-server is looked for on the PATH and in the usual folders, unless a variable names it', () => {
  const program = findNatsServer();
  expect(findNatsServer({ PATH: dirname(program) }, [])).toBe(program);
  expect(findNatsServer({}, [dirname(program)])).toBe(program);
  expect(findNatsServer({ VISOR_NATS_SERVER: process.execPath, PATH: dirname(program) })).toBe(process.execPath);
  expect(() => findNatsServer({}, [import.meta.dirname])).toThrow('apt install nats-server');
});
