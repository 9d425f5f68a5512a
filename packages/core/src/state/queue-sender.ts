import { Fifo, VisorError } from '@taskvisor/base';
import type { QueueStore } from './queue-store.js';

const MAX_UNSTORED_BYTES = 256 << 20;
// What a waiting send costs beside its value, so that tiny ones have a bound too.
const SEND_BYTES = 256;
const MAX_BATCH_ITEMS = 2048;
const MAX_BATCH_BYTES = 4 << 20;

type Item = Parameters<QueueStore['append']>[1][number];
type Batch = { items: Item[]; bytes: number; stored: Promise<void>; settle(outcome: Promise<void>): void };

/** Stores a thread's sends in the order made. Those made while a batch is on its way form the next. */
export class QueueSender {
  private readonly lines = new Map<string, { batches: Fifo<Batch>; drained: Promise<void> }>();
  private unstoredBytes = 0;

  constructor(private readonly store: () => Promise<QueueStore>) {}

  send(queue: string, item: Item): Promise<void> {
    const bytes = item.bytes.length + SEND_BYTES;
    if (this.unstoredBytes + bytes > MAX_UNSTORED_BYTES) {
      throw new VisorError(
        'SEND_OVERFLOW',
        `Queue "${queue}" refused a send, because 256 MiB of sends are not stored yet. Await some before sending more.`,
      );
    }
    let line = this.lines.get(queue);
    if (line === undefined) {
      const batches = new Fifo<Batch>();
      line = { batches, drained: Promise.resolve().then(() => this.drain(queue, batches)) };
      this.lines.set(queue, line);
    }
    let batch = line.batches.last();
    if (batch === undefined || batch.items.length >= MAX_BATCH_ITEMS || batch.bytes >= MAX_BATCH_BYTES) {
      batch = emptyBatch();
      line.batches.push(batch);
    }
    batch.items.push(item);
    batch.bytes += bytes;
    this.unstoredBytes += bytes;
    return batch.stored;
  }

  /** Resolves once every send so far has settled. */
  async flush(): Promise<void> {
    await Promise.all([...this.lines.values()].map(({ drained }) => drained));
  }

  private async drain(queue: string, batches: Fifo<Batch>): Promise<void> {
    for (let batch = batches.shift(); batch; batch = batches.shift()) {
      const { items } = batch;
      const outcome = this.store().then((store) => store.append(queue, items));
      const isStored = await outcome.then(
        () => true,
        () => false,
      );
      // Those behind a failed batch fail with it. Stored, they would overtake what is sent again.
      for (let next: Batch | undefined = batch; next; next = isStored ? undefined : batches.shift()) {
        this.unstoredBytes -= next.bytes;
        next.settle(outcome);
      }
    }
    this.lines.delete(queue);
  }
}

function emptyBatch(): Batch {
  let settle!: Batch['settle'];
  const stored = new Promise<void>((resolve) => {
    settle = resolve;
  });
  return { items: [], bytes: 0, stored, settle };
}
