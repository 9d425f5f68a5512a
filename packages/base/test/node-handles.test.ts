import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { TLSSocket } from 'node:tls';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { internalMarkOf, openInternal } from '../src/internal-mark.js';
import { activeHandles, handleOfStream, handlesOfWorker } from '../src/node-handles.js';

test('Node lists a socket as active, also when it lies under TLS', async () => {
  const server = createServer((accepted) => accepted.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const socket = connect(server.address().port, '127.0.0.1');
  await once(socket, 'connect');
  const secure = new TLSSocket(socket);
  onTestFinished(() => void secure.destroy());
  expect([socket, secure].map((stream) => handleOfStream(stream) === socket)).toEqual([true, true]);
  expect([server, socket].map((handle) => activeHandles().includes(handle))).toEqual([true, true]);
});

test("a Worker's native handle and ports are found, and marked as it starts", async () => {
  const worker = openInternal(() => new Worker('', { eval: true }));
  const handles = handlesOfWorker(worker);
  expect(new Set(handles.map((handle) => handle.constructor.name))).toEqual(new Set(['Worker', 'MessagePort']));
  expect(handles.map(internalMarkOf)).not.toContain(undefined);
  await once(worker, 'exit');
});
