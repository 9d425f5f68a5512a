import type { OutputStream } from '@taskvisor/base';

const NEWLINE = 0x0a;
// A longer line is shown in parts.
const MAX_LINE_BYTES = 16 << 20;

/** Gets a copy of the lines that agents print. */
export type OutputCopy = (stream: OutputStream, lines: Uint8Array) => void;

/** Shows what one agent prints, in whole lines, so that agents never garble each other. */
export class AgentOutput {
  /** All that has come, shown or not. */
  receivedBytes = 0;
  private readonly label: string;
  private readonly partial = { stdout: new PartialLine(), stderr: new PartialLine() };

  constructor(
    node: string,
    id: number,
    private readonly copy: OutputCopy | undefined,
  ) {
    this.label = `[${node} ${id}]`;
  }

  add(stream: OutputStream, chunk: Uint8Array, done: () => void): void {
    this.receivedBytes += chunk.length;
    const partial = this.partial[stream];
    const isTooLong = partial.bytes + chunk.length > MAX_LINE_BYTES;
    const end = isTooLong ? chunk.length : chunk.lastIndexOf(NEWLINE) + 1;
    if (end > 0) this.show(stream, partial.complete(chunk.subarray(0, end)), done);
    partial.add(chunk.subarray(end));
    if (end === 0) done();
  }

  /** Ends a last line that the agent left open. */
  end(): void {
    for (const stream of ['stdout', 'stderr'] as const) {
      if (this.partial[stream].bytes > 0) this.add(stream, Uint8Array.of(NEWLINE), () => {});
    }
  }

  private show(name: OutputStream, lines: Buffer, done: () => void): void {
    this.copy?.(name, lines);
    const stream = process[name];
    const label = stream.isTTY && stream.hasColors() ? `\x1b[2m${this.label}\x1b[22m ` : `${this.label} `;
    const text = stream.isTTY ? lines.toString().replace(/[^\n]*\n|[^\n]+/g, (line) => label + line) : lines;
    stream.write(text, (error) => {
      // As with `console.log`, a reader that has gone away is no reason to crash.
      if (error && stream.listenerCount('error') === 0) stream.once('error', () => {});
      done();
    });
  }
}

class PartialLine {
  bytes = 0;
  private chunks: Uint8Array[] = [];

  add(chunk: Uint8Array): void {
    if (chunk.length === 0) return;
    this.chunks.push(Buffer.from(chunk));
    this.bytes += chunk.length;
  }

  complete(rest: Uint8Array): Buffer {
    const whole = Buffer.concat([...this.chunks, rest]);
    this.chunks = [];
    this.bytes = 0;
    return whole;
  }
}
