import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { internalMarkOf } from '../../base/src/internal-mark.js';
import { activeHandles } from '../../base/src/node-handles.js';
import { connectPinned } from '../src/nats/pinned-transport.js';

test('the NATS client is pinned to the version whose transport is extended', () => {
  const read = (path) => JSON.parse(readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8'));
  // Before raising it, read pinned-transport.ts against the new version's source.
  const versions = [read('package.json').devDependencies.nats, read('node_modules/nats/package.json').version];
  expect(versions).toEqual(['2.29.3', '2.29.3']);
});

test('the NATS client dials through that transport', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const { port } = server.address();
  const failure = connectPinned({ servers: `127.0.0.1:${port}`, reconnect: false }, 'none').catch((error) => error);
  const [accepted] = await once(server, 'connection');
  const dialled = activeHandles().filter((handle) => handle.localPort === accepted.remotePort);
  accepted.destroy();
  expect(dialled.map(internalMarkOf)).toEqual([1]);
  expect(await failure).toBeInstanceOf(Error);
});
