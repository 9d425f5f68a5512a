import type { Readable } from 'node:stream';

const WINDOW_BYTES = 256 * 1024;
// An ended agent leaves at most a pipe's worth. More can only come from a child that left its process group.
const MAX_DRAIN_BYTES = 2 * 1024 * 1024;

type Streams = Record<'stdout' | 'stderr', Readable>;

/** Passes on what one agent prints, no further ahead of the master than a window of its own. */
export class OutputWindow {
  private creditBytes = WINDOW_BYTES;

  constructor(
    private readonly streams: Streams,
    forward: (stream: keyof Streams, chunk: Buffer) => void,
  ) {
    for (const name of ['stdout', 'stderr'] as const) {
      const stream = streams[name];
      stream.on('data', (chunk: Buffer) => {
        this.creditBytes -= chunk.length;
        forward(name, chunk);
        if (this.creditBytes <= 0) stream.pause();
      });
    }
  }

  /** The master has dealt with this much. */
  credit(bytes: number): void {
    this.creditBytes += bytes;
    if (this.creditBytes > 0) for (const stream of Object.values(this.streams)) stream.resume();
  }

  /**
   * The process has ended: its remaining output is sent at once, so that a slow master does not delay the report of its
   * end.
   */
  drain(): void {
    this.credit(MAX_DRAIN_BYTES);
  }
}
