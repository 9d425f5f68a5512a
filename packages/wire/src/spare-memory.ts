// The system maps new memory page by page as it is first written, which can take thirty times as long as the copy that
// fills it. So the memory of one large value is kept for a while, for the next.
const MIN_SPARE_BYTES = 4 * 1024 * 1024;
const KEEP_MS = 10_000;

let spare: { memory: ArrayBufferLike; timer: NodeJS.Timeout } | undefined;

/** Like `Buffer.allocUnsafe`. A large result has its memory to itself, and fills most of it. */
export function allocate(sizeBytes: number): Buffer {
  const memory = spare?.memory;
  if (memory === undefined || sizeBytes > memory.byteLength || sizeBytes <= memory.byteLength * 0.75) {
    return Buffer.allocUnsafe(sizeBytes);
  }
  dropSpare();
  return Buffer.from(memory, 0, sizeBytes);
}

/** Takes back a list that a `ListWriter` made. Nothing may read it afterwards. */
export function recycle(list: Uint8Array): void {
  if (list.length < MIN_SPARE_BYTES) return;
  dropSpare();
  spare = { memory: list.buffer, timer: setTimeout(dropSpare, KEEP_MS).unref() };
}

function dropSpare(): void {
  clearTimeout(spare?.timer);
  spare = undefined;
}
