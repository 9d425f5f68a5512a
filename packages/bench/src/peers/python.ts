import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Timing } from '../measure.js';
import { afterCase, sourceFile, WORKERS } from '../rig.js';
import { aptPeer, PeerMissing } from './on-demand.js';

const PYTHON = '/usr/bin/python3';
// Open MPI listens on every address whatever it is told, so these peers get a network that has only loopback.
const APART = ['--map-root-user', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];

/** A peer that makes its items, does the work, times it and checks it, all in Python. See `work.py`. */
export interface PythonPeer {
  name: string;
  ask(request: { work: string; count: number; size?: number }): Promise<Timing>;
}

export function dask(): Promise<PythonPeer> {
  const unpacked = aptPeer('dask', ['python3-distributed']);
  return start('Dask distributed', unpacked, [PYTHON, sourceFile('peers/dask_peer.py'), String(WORKERS)]);
}

/** A pool is a master beside the workers; a pair is two ranks alone. */
export function mpi4py(shape: 'pool' | 'pair', transport: 'TCP' | 'shared memory'): Promise<PythonPeer> {
  const { root, env } = aptPeer('mpi4py', [
    'python3-mpi4py',
    'openmpi-bin',
    'libopenmpi3',
    'openmpi-common',
    'libpmix2',
  ]);
  const settings = {
    pml: 'ob1',
    btl: transport === 'TCP' ? 'self,tcp' : 'self,vader',
    btl_tcp_if_include: 'lo',
    oob_tcp_if_include: 'lo',
    plm: 'isolated',
    // A rank spins while it waits, which is quickest only if it has a core to itself.
    mpi_yield_when_idle: shape === 'pool' ? '1' : '0',
  };
  return start(`mpi4py on ${transport}`, { root, env: { ...env, OPAL_DESTDIR: root, PMIX_DESTDIR: root } }, [
    ...['mpirun.openmpi', '--allow-run-as-root', '--oversubscribe', '--bind-to', 'none'],
    ...Object.entries(settings).flatMap((setting) => ['--mca', ...setting]),
    ...['-n', String(shape === 'pool' ? WORKERS + 1 : 2), PYTHON, '-m', 'mpi4py', sourceFile('peers/mpi_peer.py')],
  ]);
}

async function start(name: string, { root, env }: ReturnType<typeof aptPeer>, command: string[]): Promise<PythonPeer> {
  if (spawnSync('unshare', [...APART, 'true'], { env }).status !== 0) {
    throw new PeerMissing(`${name} runs in a network namespace, which needs "unshare", "ip" and user namespaces.`);
  }
  const cwd = mkdtempSync(join(tmpdir(), 'visor-bench-'));
  const paths = {
    PYTHONPATH: join(root, 'usr/lib/python3/dist-packages'),
    PYTHONPYCACHEPREFIX: join(root, 'compiled'),
  };
  const child = spawn('unshare', [...APART, ...command], { cwd, env: { ...env, ...paths, HOME: cwd, TMPDIR: cwd } });
  const closed = once(child, 'close');
  let said = '';
  child.stderr.on('data', (text) => {
    said = (said + text).slice(-4000);
  });
  // A peer that has ended is reported by `answer`.
  child.stdin.on('error', () => {});
  afterCase(async () => {
    child.stdin.end();
    const timer = setTimeout(() => child.kill(), 10_000);
    await closed;
    clearTimeout(timer);
    rmSync(cwd, { recursive: true, force: true });
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  async function answer(): Promise<string> {
    const { done, value } = await lines.next();
    if (!done) return value;
    await closed;
    throw new Error(`${name} ended:\n${said}`);
  }
  await answer();
  return {
    name,
    async ask(request) {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      return { units: request.count, ms: JSON.parse(await answer()) };
    },
  };
}
