import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort, startDevCluster } from '@taskvisor/testkit';
import { afterCase, CLI_FILE, WORKERS } from './rig.js';

const JOIN_MS = 30_000;

/** Starts real visors, each of which advertises a proxy that delays both ways. Gives the cluster's token. */
export async function startFarCluster(roundTripMs: number): Promise<string> {
  const { token, nodeToken, home, stop } = await startDevCluster({ nodes: 0 });
  afterCase(stop);
  const tokenFile = join(home, 'node-token');
  writeFileSync(tokenFile, nodeToken, { mode: 0o600 });
  let log = '';
  for (let node = 1; node <= WORKERS; node++) {
    const port = await freePort();
    const address = `127.0.0.1:${await startProxy(port, roundTripMs / 2)}`;
    const flags = [`--name=far-${node}`, '--cpus=1', '--bind=127.0.0.1', `--port=${port}`, `--advertise=${address}`];
    const env = { ...process.env, VISOR_HOME: join(home, `far-${node}`) };
    const visor = spawn(process.execPath, [CLI_FILE, 'join', tokenFile, ...flags], {
      env,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    visor.stderr.on('data', (text) => {
      log += text;
    });
    const closed = once(visor, 'close');
    afterCase(() => visor.kill('SIGINT') && closed);
  }
  const deadlineMs = performance.now() + JOIN_MS;
  while ((await countNodes(token)) < WORKERS) {
    if (performance.now() > deadlineMs) throw new Error(`The visors did not join:\n${log}`);
  }
  return token;
}

async function countNodes(token: string): Promise<number> {
  const env = { ...process.env, VISOR_CLUSTER: token };
  return JSON.parse((await promisify(execFile)(process.execPath, [CLI_FILE, 'nodes', '--json'], { env })).stdout)
    .length;
}

async function startProxy(port: number, delayMs: number): Promise<number> {
  const options = { noDelay: true, allowHalfOpen: true };
  // Timers of one length fire in the order in which they were set, so the bytes keep theirs.
  const later = (step: () => unknown): unknown => setTimeout(step, delayMs);
  const forward = (from: Socket, to: Socket): void => {
    from.on('data', (bytes) => later(() => to.write(bytes)));
    from.on('end', () => later(() => to.end()));
    from.on('error', () => later(() => to.destroy()));
  };
  const proxy = createServer(options, (near) => {
    const far = connect({ ...options, port, host: '127.0.0.1' });
    forward(near, far);
    forward(far, near);
  });
  afterCase(() => proxy.close());
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  return (proxy.address() as AddressInfo).port;
}
