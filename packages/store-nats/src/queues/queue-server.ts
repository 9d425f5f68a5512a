import type { Token } from '@taskvisor/control';
import type { Msg } from 'nats';
import { ClusterStore } from '../cluster-store.js';
import { type Grant, isLedgerChange } from './ledger-change.js';
import { OpenQueues } from './open-queues.js';
import { QUEUE_REQUEST_VERSION, type QueueRequest } from './queue-server-client.js';

const HEARTBEAT_MS = 1000;
const IDLE_MS = 60_000;
const MAX_REQUESTS = 32_768;

/**
 * Changes the ledgers of a cluster's queues on behalf of their consumers, so that those share each write and do not
 * contend for it. It runs beside NATS, on the first server. It keeps nothing of its own and writes as any consumer
 * would, so a consumer that gets no answer simply does the same itself. It gives the function that ends it.
 */
export async function serveQueues(token: Token): Promise<() => Promise<void>> {
  const store = new ClusterStore(token);
  const queues = new OpenQueues(await store.connect(), true);
  const { nats, subjects } = queues.backend.connection;
  let requests = 0;
  let isBeating = false;

  async function carryOut(message: Msg): Promise<Grant[] | null> {
    const { version, queue, change, untilMs } = message.json<QueueRequest>();
    const isKnown = version === QUEUE_REQUEST_VERSION && typeof queue === 'string' && isLedgerChange(change);
    return isKnown && requests <= MAX_REQUESTS ? queues.get(queue).writer.apply(change, untilMs) : null;
  }

  async function answer(message: Msg): Promise<void> {
    requests++;
    // The consumer then tries by itself, and meets the error if there is one.
    const grants = await carryOut(message).catch(() => null);
    requests--;
    if (!nats.isClosed()) message.respond(JSON.stringify(grants));
  }

  // A heartbeat detects that NATS or this process was frozen, which requests cannot, since none arrives meanwhile.
  async function beat(): Promise<void> {
    if (isBeating) return;
    isBeating = true;
    await nats.flush().then(
      () => queues.outages.beat(),
      () => {},
    );
    isBeating = false;
    queues.dropIdle(IDLE_MS);
  }

  // NATS may have been away until just now.
  queues.outages.note();
  nats.subscribe(subjects.queueServer, { callback: (error, message) => void (error || answer(message)) });
  await beat();
  const timer = setInterval(beat, HEARTBEAT_MS);
  return () => {
    clearInterval(timer);
    return store.close();
  };
}
