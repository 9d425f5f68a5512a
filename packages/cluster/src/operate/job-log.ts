import { StringDecoder } from 'node:string_decoder';
import { setTimeout as sleep } from 'node:timers/promises';
import type { OutputStream } from '@taskvisor/core';
import type { JobBoard } from './job-board.js';

/** Something that a job printed. It need not be whole lines. `gap` stands for output that was not kept. */
export interface LogEntry {
  stream: OutputStream | 'gap';
  text: string;
}

/** A log is numbered parts in a ring. The newest is stored anew as it grows, and the head says which that is. */
interface Part {
  version: number;
  number: number;
  entries: [stream: OutputStream, text: string][];
}

const LOG_VERSION = 1;
const RING_PARTS = 512;
const PART_LENGTH = 32 * 1024;
const ENTRY_OVERHEAD_LENGTH = 16;
const PARTS_AT_ONCE = 16;
const FOLLOW_MS = 250;
const GAP: LogEntry = { stream: 'gap', text: '(some output was not kept)\n' };

/** Collects a job's output for `flush` to store. It never slows the job: past its backlog, the oldest is dropped. */
export class LogWriter {
  private readonly decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };
  private readonly unstored = new Set<Part>();
  private last: Part = { version: LOG_VERSION, number: 0, entries: [] };
  private lastLength = 0;
  /** Readers count entries, so one that may have been stored never grows. */
  private sealedEntries = 0;
  private storedHead = -1;
  private flushed: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly board: JobBoard,
    private readonly job: string,
    private readonly backlogParts = RING_PARTS,
  ) {}

  add(stream: OutputStream, chunk: Uint8Array | string): void {
    let rest = typeof chunk === 'string' ? chunk : this.decoders[stream].write(chunk);
    while (rest !== '') {
      if (this.lastLength >= PART_LENGTH) this.beginPart();
      const room = PART_LENGTH - this.lastLength;
      const text = rest.slice(0, (rest.codePointAt(room - 1) ?? 0) > 0xffff ? room + 1 : room);
      rest = rest.slice(text.length);
      const open = this.last.entries.length > this.sealedEntries ? this.last.entries.at(-1) : undefined;
      if (open?.[0] === stream) open[1] += text;
      else this.last.entries.push([stream, text]);
      this.lastLength += text.length + (open?.[0] === stream ? 0 : ENTRY_OVERHEAD_LENGTH);
      this.unstored.add(this.last);
    }
  }

  /** Stores what has come. After a failure it is still there for the next call. */
  flush(): Promise<void> {
    const flushing = this.flushed.then(() => this.store());
    this.flushed = flushing.catch(() => {});
    return flushing;
  }

  private async store(): Promise<void> {
    const due = [...this.unstored].sort((a, b) => a.number - b.number);
    while (due.length > 0) {
      const parts = due.splice(0, PARTS_AT_ONCE).filter((part) => this.unstored.delete(part));
      if (parts.includes(this.last)) this.sealedEntries = this.last.entries.length;
      const number = parts.at(-1)?.number ?? this.storedHead;
      try {
        await Promise.all(parts.map((part) => this.board.writeLog(this.job, part.number % RING_PARTS, encode(part))));
        if (number > this.storedHead) await this.board.writeLog(this.job, 'head', encode({ ...EMPTY, number }));
        this.storedHead = number;
      } catch (error) {
        for (const part of parts) this.unstored.add(part);
        throw error;
      }
    }
  }

  private beginPart(): void {
    this.last = { ...EMPTY, number: this.last.number + 1, entries: [] };
    this.lastLength = 0;
    this.sealedEntries = 0;
    for (const part of this.unstored) {
      if (part.number <= this.last.number - this.backlogParts) this.unstored.delete(part);
    }
  }
}

export interface LogOptions {
  /** Begin near the end, with some 64 kB at most. */
  tail?: boolean | undefined;
  /** Go on for as long as this says so. */
  follow?: (() => Promise<boolean>) | undefined;
}

export async function* readLog(board: JobBoard, job: string, { tail, follow }: LogOptions): AsyncIterable<LogEntry> {
  let next = 0;
  let seenEntries = 0;
  let isInGap = false;
  for (let isLive = true, isFirst = true; isLive; isFirst = false) {
    // Asked first, so that the last reading comes after the job's last word.
    isLive = (await follow?.()) ?? false;
    const head = decode(await board.readLog(job, 'head'))?.number ?? -1;
    // The place of one that is too old holds a later part, which is read as a gap.
    const oldest = head - (tail && isFirst ? 1 : RING_PARTS);
    if (next < oldest) [next, seenEntries] = [oldest, 0];
    for (let from = next; from <= head; from += PARTS_AT_ONCE) {
      const numbers = Array.from({ length: Math.min(PARTS_AT_ONCE, head + 1 - from) }, (_, at) => from + at);
      const stored = await Promise.all(numbers.map((number) => board.readLog(job, number % RING_PARTS)));
      for (const [at, number] of numbers.entries()) {
        const part = decode(stored[at]);
        if (part?.number !== number && !isInGap) yield GAP;
        isInGap = part?.number !== number;
        const entries = part?.number === number ? part.entries : [];
        for (const [stream, text] of entries.slice(number === next ? seenEntries : 0)) yield { stream, text };
        [next, seenEntries] = [number, entries.length];
      }
    }
    if (isLive) await sleep(FOLLOW_MS);
  }
}

const EMPTY: Part = { version: LOG_VERSION, number: 0, entries: [] };

function encode(part: Part): Uint8Array {
  return Buffer.from(JSON.stringify(part));
}

function decode(bytes: Uint8Array | undefined): Part | undefined {
  try {
    const part: Part = JSON.parse(Buffer.from(bytes ?? []).toString());
    const isValid =
      part.version === LOG_VERSION &&
      Number.isSafeInteger(part.number) &&
      part.entries.every(([stream, text]) => (stream === 'stdout' || stream === 'stderr') && typeof text === 'string');
    return isValid ? part : undefined;
  } catch {
    return undefined;
  }
}
