import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { MessageChannel, Worker } from 'node:worker_threads';
import { portTransport } from '@taskvisor/wire';
import { buildSync } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { MIB, peer, TRANSPORTS } from './peers.js';

/** Runs `script` in a thread that has a `link` to the returned port. */
function startThread(script) {
  const contents = `
    import { workerData } from 'node:worker_threads';
    import { Link, portTransport } from '../../src/index.ts';
    const link = new Link(portTransport(workerData), { message() {}, closed() {} });
    ${script}`;
  const resolveDir = fileURLToPath(new URL('.', import.meta.url));
  const { outputFiles } = buildSync({ stdin: { contents, resolveDir }, bundle: true, platform: 'node', write: false });
  const { port1, port2 } = new MessageChannel();
  const worker = new Worker(outputFiles[0].text, { eval: true, workerData: port2, transferList: [port2] });
  onTestFinished(async () => void (await worker.terminate()));
  return { worker, transport: portTransport(port1) };
}

test('what a thread posted before it exited is delivered, even to a link attached later', async () => {
  const { worker, transport } = startThread(`link.post(0, 1); link.post(0, 2, Buffer.alloc(1e6)); process.exit(3);`);
  await once(worker, 'exit');
  const near = peer(transport);
  expect((await near.closed).code).toBe('LINK_CLOSED');
  expect(near.heads()).toEqual([1, 2]);
});

test('a message arrives while its sender computes for ever', async () => {
  const { worker, transport } = startThread(`link.post(0, 'before'); for (;;);`);
  const near = peer(transport);
  expect((await near.received(1))[0].head).toBe('before');
  await worker.terminate();
  expect((await near.closed).code).toBe('LINK_CLOSED');
});

test('a body is transferred only if it was given and has its buffer to itself', async () => {
  const [near, far] = (await TRANSPORTS.ports()).map((transport) => peer(transport));
  const [given, lent, backing] = [MIB, MIB, 4 * MIB].map((size) => Buffer.alloc(size, 1));
  near.link.post(0, 'given', given, true);
  near.link.post(0, 'lent', lent);
  near.link.post(0, 'part', backing.subarray(MIB, 2 * MIB), true);
  expect([given.length, lent.length, backing.length]).toEqual([0, MIB, 4 * MIB]);
  for (const { body } of await far.received(3)) expect([body.buffer.byteLength, body.at(-1)]).toEqual([MIB, 1]);
});

test('something that is no frame closes the link', async () => {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage({ hello: true });
  expect((await peer(portTransport(port1)).closed).code).toBe('BAD_FRAME');
});
