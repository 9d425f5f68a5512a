// Uses private parts of Node: it replaces the `_write` and `_writev` of a thread's stdout and stderr.
import { MAX_UNSHOWN, type ThreadNote, weightOf } from './thread-order.js';

const PIECE_BYTES = 1 << 20;

/**
 * Makes this thread's stdout and stderr synchronous, like a process's pipes: what is written is with the master at
 * once, and a slow reader blocks the writer. Returns a count of the bytes written.
 */
export function captureOutput(unshown: Int32Array, note: (note: ThreadNote) => void): () => number {
  let printedBytes = 0;
  for (const stream of ['stdout', 'stderr'] as const) {
    const print = (data: string | Uint8Array, encoding: BufferEncoding): void => {
      const bytes = typeof data === 'string' ? Buffer.from(data, encoding) : data;
      printedBytes += bytes.length;
      for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
        // Posting a view would clone all of the pool that it lies in.
        const chunk = new Uint8Array(bytes.subarray(at, at + PIECE_BYTES));
        for (let seen = Atomics.load(unshown, 0); seen > MAX_UNSHOWN; seen = Atomics.load(unshown, 0)) {
          Atomics.wait(unshown, 0, seen);
        }
        Atomics.add(unshown, 0, weightOf(chunk));
        note({ kind: 'printed', stream, chunk });
      }
    };
    process[stream]._write = (data, encoding, done) => {
      print(data, encoding);
      done();
    };
    process[stream]._writev = (writes, done) => {
      for (const { chunk, encoding } of writes) print(chunk, encoding);
      done();
    };
  }
  return () => printedBytes;
}
