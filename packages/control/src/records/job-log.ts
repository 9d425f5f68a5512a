import { StringDecoder } from 'node:string_decoder';
import { setTimeout as sleep } from 'node:timers/promises';
import type { OutputStream } from '@taskvisor/base';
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
  /** Of the text of the part before it. Only the beginning of that one may have been stored. */
  previousLength?: number;
}

/** A position in a log's ring, and what is to be stored there. */
export type LogWrite = [place: number | 'head', text: string];

const LOG_VERSION = 1;
const RING_PARTS = 512;
const PART_LENGTH = 32 * 1024;
const ENTRY_OVERHEAD_LENGTH = 16;
const ESCAPED = /[^\t\n\r -\ud7ff\ue000-\u{10ffff}]/gu;
const PARTS_AT_ONCE = 16;
const FOLLOW_MS = 250;
export const GAP: LogEntry = { stream: 'gap', text: '(some output was not kept)\n' };
export const CUT: LogEntry = {
  stream: 'gap',
  text: '(the log is incomplete: the end of the job was not reported, so it may have printed more)\n',
};

/** Collects a job's output for `flush` to store. It never slows the job: past its backlog, the oldest is dropped. */
export class LogWriter {
  private readonly decoders = { stdout: new StringDecoder(), stderr: new StringDecoder() };
  /** With a count of the changes, to tell whether a part grew while it was being stored. */
  private readonly unstored = new Map<Part, number>();
  private changes = 0;
  private last: Part = { version: LOG_VERSION, number: 0, entries: [] };
  private lastLength = 0;
  /** Readers count entries, so one that may have been stored never grows. */
  private sealedEntries = 0;
  private flushed: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly board: JobBoard,
    private readonly job: string,
    private readonly backlogParts = RING_PARTS,
  ) {}

  /** The number of the last part, or -1 while nothing has been printed. */
  get lastPart(): number {
    return this.changes === 0 ? -1 : this.last.number;
  }

  add(stream: OutputStream, chunk: Uint8Array | string): void {
    let rest = typeof chunk === 'string' ? chunk : this.decoders[stream].write(chunk);
    while (rest !== '') {
      if (this.lastLength >= PART_LENGTH) this.beginPart();
      const room = PART_LENGTH - this.lastLength;
      let text = beginningOf(rest, room);
      if (weightOf(text) > room + 1) text = beginningOf(rest, Math.ceil(room / 2));
      rest = rest.slice(text.length);
      const open = this.last.entries.length > this.sealedEntries ? this.last.entries.at(-1) : undefined;
      if (open?.[0] === stream) open[1] += text;
      else this.last.entries.push([stream, text]);
      this.lastLength += weightOf(text) + (open?.[0] === stream ? 0 : ENTRY_OVERHEAD_LENGTH);
      this.unstored.set(this.last, ++this.changes);
    }
  }

  /** Stores what has come. After a failure it is still there for the next call. */
  flush(): Promise<void> {
    const flushing = this.flushed.then(() => this.store());
    this.flushed = flushing.catch(() => {});
    return flushing;
  }

  /** What NATS has not confirmed, for someone else to store in this order. */
  backlog(): LogWrite[] {
    if (this.unstored.size === 0) return [];
    this.sealedEntries = this.last.entries.length;
    const parts = [...this.unstored.keys()].map((part): LogWrite => [part.number % RING_PARTS, JSON.stringify(part)]);
    return [...parts, ['head', JSON.stringify({ ...EMPTY, number: this.last.number })]];
  }

  private async store(): Promise<void> {
    const due = [...this.unstored.keys()];
    while (due.length > 0) {
      const parts = due.splice(0, PARTS_AT_ONCE).filter((part) => this.unstored.has(part));
      const changes = parts.map((part) => this.unstored.get(part));
      if (parts.includes(this.last)) this.sealedEntries = this.last.entries.length;
      await Promise.all(parts.map((part) => this.board.writeLog(this.job, part.number % RING_PARTS, encode(part))));
      // Also when it has not moved: NATS drops the oldest first, and without its head a log cannot be read.
      const number = parts.at(-1)?.number;
      if (number !== undefined) await this.board.writeLog(this.job, 'head', encode({ ...EMPTY, number }));
      for (const [at, part] of parts.entries()) if (this.unstored.get(part) === changes[at]) this.unstored.delete(part);
    }
  }

  private beginPart(): void {
    this.last = { ...EMPTY, number: this.last.number + 1, entries: [], previousLength: lengthOf(this.last) };
    this.lastLength = 0;
    this.sealedEntries = 0;
    for (const part of this.unstored.keys()) {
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
  let seenLength = 0;
  let isInGap = false;
  for (let isLive = true, isFirst = true; isLive; isFirst = false) {
    // Asked first, so that the last reading comes after the job's last output.
    isLive = (await follow?.()) ?? false;
    const head = await readLastPart(board, job);
    // The place of one that is too old holds a later part, which is read as a gap.
    const oldest = head - (tail && isFirst ? 1 : RING_PARTS);
    if (next < oldest) [next, seenEntries] = [oldest, 0];
    for (let from = next; from <= head; from += PARTS_AT_ONCE) {
      const numbers = Array.from({ length: Math.min(PARTS_AT_ONCE, head + 1 - from) }, (_, at) => from + at);
      const stored = await Promise.all(numbers.map((number) => board.readLog(job, number % RING_PARTS)));
      for (const [at, number] of numbers.entries()) {
        const part = decode(stored[at]);
        const followsCut = number !== next && (part?.previousLength ?? 0) > seenLength;
        if ((part?.number !== number || followsCut) && !isInGap) yield GAP;
        isInGap = part?.number !== number;
        const entries = part?.number === number ? part.entries : [];
        for (const [stream, text] of entries.slice(number === next ? seenEntries : 0)) yield { stream, text };
        [next, seenEntries, seenLength] = [number, entries.length, lengthOf({ entries })];
      }
    }
    if (isLive) await sleep(FOLLOW_MS);
  }
}

/** The number of the last part that the cluster has, or -1. */
export async function readLastPart(board: JobBoard, job: string): Promise<number> {
  return decode(await board.readLog(job, 'head'))?.number ?? -1;
}

export function isLogWrite([place, text]: LogWrite): boolean {
  return (
    (place === 'head' || (Number.isInteger(place) && place >= 0 && place < RING_PARTS)) && typeof text === 'string'
  );
}

const EMPTY: Part = { version: LOG_VERSION, number: 0, entries: [] };

/** So many characters, and one more rather than half of one. */
function beginningOf(text: string, length: number): string {
  return text.slice(0, (text.codePointAt(length - 1) ?? 0) > 0xffff ? length + 1 : length);
}

/** What JSON writes as six bytes counts twice. So a part has some 96 KiB at most, and fits the least `max_payload`. */
function weightOf(text: string): number {
  return text.length + (text.match(ESCAPED)?.length ?? 0);
}

function lengthOf({ entries }: Pick<Part, 'entries'>): number {
  return entries.reduce((sum, [, text]) => sum + text.length, 0);
}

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
