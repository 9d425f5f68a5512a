import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { freePort } from '@taskvisor/testkit';
import { afterCase } from '../rig.js';
import { aptPeer } from './on-demand.js';

/** A Redis of our own on loopback, for the running case; gives its port. It writes nothing to disk, which is its fastest. */
export async function startRedis(): Promise<number> {
  const env =
    spawnSync('redis-server', ['--version']).status === 0 ? process.env : aptPeer('redis', ['redis-server']).env;
  const port = await freePort();
  const flags = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', '--appendonly', 'no'];
  const child = spawn('redis-server', flags, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  afterCase(() => child.kill() && closed);
  await new Promise<void>((resolve, reject) => {
    let said = '';
    child.stdout.on('data', (text) => {
      said += text;
      if (said.includes('Ready to accept')) resolve();
    });
    closed.then(() => reject(new Error(`redis-server did not start:\n${said}`)), reject);
  });
  return port;
}
