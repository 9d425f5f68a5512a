import { createHash, randomUUID } from 'node:crypto';
import { VisorError } from '@taskvisor/base';

const VERSION = 1;
const HEAD_BYTES = 5;
const MAX_BATCH_BYTES = 256 * 1024;
/** An item's `seq` is its batch's, times this, plus its place in the batch. So it is part of the format. */
export const BATCH_ITEMS = 1024;

/** Items that are stored as one message, and so all at once or not at all. */
export interface QueueBatch {
  /** A second batch with this key is dropped, which makes it safe to send one again. */
  key: string;
  /** The sender's. An item that has one is alone in its batch. */
  id: string | null;
  items: Uint8Array[];
  death?: { attempts: number; reason: string | null };
}

export interface BatchHeader extends Omit<QueueBatch, 'items'> {
  sizes: number[];
  /** The items are in these chunks, and not behind the header. */
  ref?: string;
}

export function toBatches(queue: string, items: { bytes: Uint8Array; id?: string | undefined }[]): QueueBatch[] {
  const batches: QueueBatch[] = [];
  let room = 0;
  for (const { bytes, id = null } of items) {
    const last = batches.at(-1);
    if (id === null && last?.id === null && last.items.length < BATCH_ITEMS && bytes.length <= room) {
      last.items.push(bytes);
    } else {
      const key =
        id === null
          ? randomUUID()
          : createHash('sha256')
              .update(JSON.stringify([queue, id]))
              .digest('hex');
      batches.push({ key, id, items: [bytes] });
      room = MAX_BATCH_BYTES;
    }
    room -= bytes.length;
  }
  return batches;
}

/** One byte of version, four of the header's length, the header as JSON, and the items unless there is a `ref`. */
export function encodeBatch({ items, ...rest }: QueueBatch, ref?: string): Buffer {
  const header = Buffer.from(JSON.stringify({ ...rest, sizes: items.map(({ length }) => length), ref }));
  const head = Buffer.alloc(HEAD_BYTES, VERSION);
  head.writeUInt32BE(header.length, 1);
  return Buffer.concat([head, header, ...(ref === undefined ? items : [])]);
}

/** `what` names it in an error. */
export function decodeHeader(data: Uint8Array, what: string): { header: BatchHeader; body: Uint8Array } {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
  checkVersion(bytes[0], VERSION, what);
  return readOrRefuse(what, () => {
    const end = HEAD_BYTES + bytes.readUInt32BE(1);
    const header: BatchHeader = JSON.parse(bytes.toString('utf8', HEAD_BYTES, end));
    const total = header.sizes.reduce((sum, size) => sum + size, 0);
    if (typeof header.key !== 'string' || (header.ref ? 0 : total) !== bytes.length - end) throw new RangeError();
    return { header, body: bytes.subarray(end) };
  });
}

export function joinBatch({ sizes, ref: _, ...rest }: BatchHeader, body: Uint8Array): QueueBatch {
  let end = 0;
  const items = sizes.map((size) => {
    end += size;
    return body.subarray(end - size, end);
  });
  return { ...rest, items };
}

export function checkVersion(found: unknown, known: number, what: string): void {
  if (found === known) return;
  if (typeof found !== 'number' || found < known) throw damaged(what);
  const message = `${what} has version ${found}, and this Taskvisor reads version ${known}. Upgrade Taskvisor.`;
  throw new VisorError('STORE_TOO_NEW', message);
}

export function readOrRefuse<T>(what: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    throw damaged(what, cause);
  }
}

function damaged(what: string, cause?: unknown): VisorError {
  return new VisorError('BAD_STORE', `${what} is damaged. Restore it from a backup, or remove it.`, { cause });
}
