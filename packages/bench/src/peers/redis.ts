import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { aptPeer } from './on-demand.js';

const PACKAGES = ['redis-server', 'redis-tools', 'libjemalloc2', 'liblzf1', 'libatomic1'];

/** A Redis of our own on loopback. It writes nothing to disk, which is its fastest. */
export async function startRedis(): Promise<{ port: number; stop(): Promise<void> }> {
  const env = spawnSync('redis-server', ['--version']).status === 0 ? process.env : aptPeer('redis-server', PACKAGES);
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const flags = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--appendonly', 'no'];
  const child = spawn('redis-server', flags, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  process.once('exit', () => child.kill());
  await new Promise<void>((resolve, reject) => {
    let said = '';
    child.stdout.on('data', (text) => {
      said += text;
      if (said.includes('Ready to accept')) resolve();
    });
    closed.then(() => reject(new Error(`redis-server did not start:\n${said}`)), reject);
  });
  return {
    port,
    async stop() {
      child.kill();
      await closed;
    },
  };
}
