import type { Grant, LedgerChange } from './ledger-change.js';
import type { OpenQueues } from './open-queues.js';

export const QUEUE_REQUEST_VERSION = 1;
const ANSWER_MS = 2000;
const ASK_AGAIN_MS = { absent: 2000, silent: 5000 };

/** It is answered with a list of grants, or `null` if the consumer is to do it itself. */
export interface QueueRequest {
  version: number;
  queue: string;
  change: LedgerChange;
  /** For a take: when, on the clock of NATS, the consumer stops waiting for the answer. */
  untilMs?: number | undefined;
}

/** Has the queue server change a ledger. Where there is none, or it does not answer, this thread does it. */
export class QueueServerClient {
  private askAgainMs = 0;

  constructor(readonly queues: OpenQueues) {}

  async change(queue: string, change: LedgerChange): Promise<Grant[]> {
    const grants = performance.now() < this.askAgainMs ? null : await this.ask(queue, change);
    return grants ?? this.queues.get(queue).writer.apply(change);
  }

  private async ask(queue: string, change: LedgerChange): Promise<Grant[] | null> {
    const { connection, clock, chunks } = this.queues.backend;
    const startedMs = performance.now();
    const untilMs = change.kind === 'take' ? (await clock.nowMs()) + ANSWER_MS : undefined;
    // NATS had no leader until just now, which the server may not have noticed.
    if (performance.now() - startedMs > ANSWER_MS) {
      this.queues.outages.note();
      return null;
    }
    const request = Buffer.from(JSON.stringify({ version: QUEUE_REQUEST_VERSION, queue, change, untilMs }));
    if (request.length > chunks.inlineBytes) return null;
    const answer = await connection.ask(connection.subjects.queueServer, request, ANSWER_MS);
    if (typeof answer !== 'string') return JSON.parse(Buffer.from(answer).toString());
    this.askAgainMs = performance.now() + ASK_AGAIN_MS[answer];
    // Lease holders have been waiting for the server too, and could not renew.
    if (answer === 'silent') this.queues.outages.note();
    return null;
  }
}
