import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openControlPlane } from '../../control/src/compose/control-plane.js';
import { parseNatsUrls } from '../../control/src/trust/external-nats.js';
import { CHOSEN_SERVER_COUNT, startNatsServers } from '../../testkit/src/nats-servers.js';
import { charterOf, loadIdentity, tokensOf } from '../../visor/src/server/identity.js';
import { ClusterStore } from '../src/cluster-store.js';

/** A cluster's streams on NATS servers that a test may kill. */
export async function startStoreRig({ count = CHOSEN_SERVER_COUNT, codeStoreBytes = 2 ** 28, config = '' } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'visor-test-'));
  const nats = await startNatsServers({ count, config });
  const { servers, login } = parseNatsUrls(nats.urls);
  const identity = await loadIdentity(folder);
  const { token, nodeToken } = tokensOf(identity, servers, login);
  const stores: ClusterStore[] = [];
  async function setUp(codeStoreBytes) {
    await (await openControlPlane(token, { setUp: { codeStoreBytes }, charter: charterOf(identity) })).close();
  }
  await setUp(codeStoreBytes);
  /** With an outbox, it is a master's. */
  async function open(outbox?: string) {
    const store = outbox ? new ClusterStore(token, join(folder, outbox)) : new ClusterStore(nodeToken);
    stores.push(store);
    return { store, queues: await store.queues() };
  }
  async function stop() {
    await Promise.all(stores.map((store) => store.close()));
    await nats.stop();
    rmSync(folder, { recursive: true });
  }
  const outboxOf = (outbox) => join(folder, outbox, token.clusterId);
  return { servers: nats.servers, folder, token, outboxOf, setUp, open, stop };
}

export const items = (...texts) => texts.map((text) => ({ bytes: Buffer.from(String(text)) }));
export const texts = (found) => found.map(({ bytes }) => Buffer.from(bytes).toString());
export const leases = (taken) => taken.map(({ lease }) => lease);
export const numbers = (count, first = 0) => Array.from({ length: count }, (_, at) => String(first + at));

export function take(queues, name, max = 10_000, waitMs = 0) {
  return queues.take(name, { max, maxBytes: 2 ** 30, waitMs, signal: new AbortController().signal });
}

/** Takes and acknowledges all that a queue holds. */
export async function drain(queues, name) {
  const seen: string[] = [];
  for (let taken = await take(queues, name); taken.length > 0; taken = await take(queues, name)) {
    seen.push(...texts(taken));
    await queues.ack(leases(taken));
  }
  return seen;
}
