import type { Row } from '../row.js';

const REDRAW_MS = 100;

/** Counts samples on one line of stderr, if that is a terminal. */
export class StatusLine {
  private done = 0;
  private failed = 0;
  private readonly timer: NodeJS.Timeout | undefined;

  constructor(total: number) {
    const draw = (): void => {
      const text = `measuring: ${this.done} of ${total} samples${this.failed > 0 ? `, ${this.failed} failed` : ''}`;
      // The cursor stays at the start, so that a warning replaces the line rather than follow it.
      process.stderr.write(`\x1b[K${text}\r`);
    };
    this.timer = process.stderr.isTTY ? setInterval(draw, REDRAW_MS) : undefined;
  }

  count(row: Row): void {
    this.done++;
    if (!row.ok) this.failed++;
  }

  close(): void {
    clearInterval(this.timer);
    if (this.timer) process.stderr.write('\x1b[K');
  }
}
