// Uses private parts of Node: it replaces the `_write` and `_writev` of a socket.
import type { Duplex } from 'node:stream';

type WriteCallback = (error?: Error | null) => void;

/**
 * Gives `hold` the error of a write to a peer that is gone, and keeps it from the stream. The stream would destroy
 * itself with the peer's last frames unread. Reading finds the end as well.
 */
export function holdWriteFailures(stream: Duplex, hold: (error: Error) => void): void {
  const holding = (done: WriteCallback) => (error?: NodeJS.ErrnoException | null) => {
    if (error?.code === 'EPIPE' || error?.code === 'ECONNRESET') hold(error);
    else done(error);
  };
  const { _write: write, _writev: writev } = stream;
  stream._write = (chunk, encoding, done) => write.call(stream, chunk, encoding, holding(done));
  if (writev) stream._writev = (chunks, done) => writev.call(stream, chunks, holding(done));
}
