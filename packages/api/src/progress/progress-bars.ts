import type { WriteStream } from 'node:tty';
import type { LoopObserver, Progress } from '@taskvisor/core';
import { progressLine } from './progress-line.js';

const REDRAW_MS = 100;
// A loop that is over sooner needs no bar.
const FIRST_DRAW_MS = 300;
const MAX_BARS = 8;

interface Bar {
  task: string;
  progress: Progress;
  startedMs: number;
}

/** A bar for each running loop, kept below whatever the program prints to the terminal. */
export class ProgressBars {
  private readonly terminal: WriteStream;
  private readonly write: (text: string) => unknown;
  private readonly bars = new Set<Bar>();
  private timer: NodeJS.Timeout | undefined;
  private drawnLines = 0;
  /** The program has left a line open, as a prompt does, and drawing would ruin it. */
  private isMidLine = false;

  constructor(terminal: WriteStream, stdout: WriteStream) {
    this.terminal = terminal;
    this.write = terminal.write.bind(terminal);
    for (const stream of stdout.isTTY ? [terminal, stdout] : [terminal]) this.makeWayFor(stream);
    process.on('exit', () => this.erase());
  }

  /** For one job. */
  observer(): LoopObserver {
    const bars = new Map<number, Bar>();
    return {
      progressed: (loop, task, progress) => {
        if (progress.total === 1 && !bars.has(loop)) return;
        const bar = bars.get(loop) ?? { task, progress, startedMs: performance.now() };
        bar.progress = progress;
        bars.set(loop, bar);
        this.bars.add(bar);
        this.timer ??= setInterval(() => this.draw(), REDRAW_MS).unref();
      },
      ended: (loop) => {
        const bar = bars.get(loop);
        bars.delete(loop);
        if (bar && this.bars.delete(bar) && this.bars.size === 0) this.draw();
      },
    };
  }

  private makeWayFor(stream: WriteStream): void {
    const write = stream.write.bind(stream) as (chunk: string | Uint8Array, ...rest: unknown[]) => boolean;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
      this.erase();
      if (chunk?.length > 0) this.isMidLine = chunk.at(-1) !== (typeof chunk === 'string' ? '\n' : 0x0a);
      return write(chunk, ...rest);
    };
  }

  private draw(): void {
    if (this.bars.size === 0) {
      clearInterval(this.timer);
      this.timer = undefined;
    }
    const nowMs = performance.now();
    const lines = [...this.bars]
      .slice(0, Math.min(MAX_BARS, (this.terminal.rows || 24) - 1))
      .filter(({ startedMs }) => nowMs - startedMs >= FIRST_DRAW_MS && !this.isMidLine)
      .map((bar) => `${progressLine(bar.task, bar.progress, nowMs - bar.startedMs, this.terminal.columns || 80)}\n`);
    if (lines.length + this.drawnLines > 0) this.write(this.eraser() + lines.join(''));
    this.drawnLines = lines.length;
  }

  private erase(): void {
    if (this.drawnLines > 0) this.write(this.eraser());
    this.drawnLines = 0;
  }

  private eraser(): string {
    return this.drawnLines === 0 ? '' : `\r\x1b[${this.drawnLines}A\x1b[J`;
  }
}
