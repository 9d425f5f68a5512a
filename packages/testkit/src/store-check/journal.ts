import { appendFileSync, closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import type { Event } from './history.js';

/** The file to which the run and all its clients append, a line with each write. */
export class Journal {
  private readonly events: Event[] = [];
  private readonly file: number;
  private readonly buffer = Buffer.alloc(1 << 20);
  private position = 0;
  private rest = '';

  constructor(folder: string) {
    this.file = openSync(join(folder, 'history.jsonl'), 'a+');
  }

  record({ client, ...entry }: Event): void {
    appendFileSync(this.file, `${JSON.stringify({ client, ...entry })}\n`);
  }

  /** Every event so far. */
  read(): Event[] {
    for (;;) {
      const length = readSync(this.file, this.buffer, { position: this.position });
      if (length === 0) return this.events;
      this.position += length;
      const lines = (this.rest + this.buffer.toString('latin1', 0, length)).split('\n');
      this.rest = lines.pop() ?? '';
      // A kill can cut a write short, and the next event then follows on the same line.
      for (const line of lines) this.events.push(JSON.parse(line.slice(line.lastIndexOf('{"client":'))));
    }
  }

  close(): void {
    closeSync(this.file);
  }
}
