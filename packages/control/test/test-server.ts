import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startReaper } from '../../visor/src/processes/reaper.js';
import { findNatsServer } from '../../visor/src/server/nats-binary.js';
import { startServer } from '../../visor/src/server/server.js';
import { openControlPlane } from '../src/compose/control-plane.js';
import { VISOR_FEATURES } from '../src/membership/features.js';

/** A real, supervised nats-server that ends with the test, as does every plane opened on it. */
export async function startTestServer() {
  const folder = mkdtempSync(join(tmpdir(), 'visor-test-'));
  const reaper = startReaper();
  const lines: string[] = [];
  const log = (line) => lines.push(line);
  const server = await startServer({ program: findNatsServer(), folder, bind: '127.0.0.1', port: 0, reaper, log });
  onTestFinished(async () => {
    await server.close();
    await reaper.close();
    rmSync(folder, { recursive: true });
  });
  async function open(token, options?) {
    const plane = await openControlPlane(token, options);
    onTestFinished(plane.close);
    return plane;
  }
  const { token, nodeToken } = server.localTokens;
  return {
    ...server,
    token,
    nodeToken,
    lines,
    operator: (options?) => open(token, options),
    node: (options?) => open(nodeToken, options),
  };
}

export function memberNamed(name: string) {
  return {
    node: { name, region: 'São Paulo', labels: { gpu: 'a.b > *' }, cpus: 2, memoryMb: 1024 },
    instance: randomUUID(),
    host: '127.0.0.1',
    port: 1,
    exchangeKey: 'key',
    protocol: 1,
    version: '1.0.0',
    features: VISOR_FEATURES,
    status: { draining: false, load: 0.5, agents: 0, maxAgents: 64, jobs: [] },
  };
}
