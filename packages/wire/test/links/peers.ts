import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { MessageChannel } from 'node:worker_threads';
import { Link, portTransport, streamTransport } from '@taskvisor/wire';
import { onTestFinished } from 'vitest';

export const MIB = 1024 * 1024;

/** Two ends of a loopback connection. */
export async function socketPair() {
  const server = createServer({ pauseOnConnect: true }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const near = connect(server.address().port, '127.0.0.1');
  const [[far]] = await Promise.all([once(server, 'connection'), once(near, 'connect')]);
  server.close();
  for (const socket of [near, far]) {
    socket.on('error', () => {});
    onTestFinished(() => void socket.destroy());
  }
  return [near, far];
}

export const TRANSPORTS = {
  sockets: async () => (await socketPair()).map(streamTransport),
  ports: async () => {
    const { port1, port2 } = new MessageChannel();
    return [port1, port2].map(portTransport);
  },
};

/** A link that records what happens to it, and releases nothing unless told to. */
export function peer(transport, { onMessage = (_message, _link) => {}, silenceMs = undefined } = {}) {
  const messages = [];
  let wake = () => {};
  let onClosed = (_error) => {};
  const closed = new Promise((resolve) => {
    onClosed = resolve;
  });
  const message = (arrived) => {
    messages.push(arrived);
    wake();
    onMessage(arrived, link);
  };
  const link = new Link(transport, { message, closed: onClosed }, { silenceMs });
  onTestFinished(() => link.abort());
  const received = (count) =>
    new Promise((resolve) => {
      wake = () => messages.length >= count && resolve(messages);
      wake();
    });
  return { link, messages, closed, received, heads: () => messages.map(({ head }) => head) };
}

/** The bytes of a frame, written without the code under test. */
export function rawFrame(kind, channel, amount, ...payload) {
  const bytes = Buffer.concat([Buffer.from([0, 0, 0, 0, 1, kind, channel, 0, 0, 0, 0]), ...payload]);
  bytes.writeUInt32LE(bytes.length - 4, 0);
  bytes.writeUInt32LE(amount, 7);
  return bytes;
}
