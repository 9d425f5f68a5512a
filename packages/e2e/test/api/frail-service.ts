import { randomUUID } from 'node:crypto';
import { EventEmitter, on } from 'node:events';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { callSignal, service } from 'taskvisor';

export const ENTRY = new URL(import.meta.url);

const block = (ms = undefined) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

export const Frail = service(
  'frail',
  class {
    id = randomUUID();
    feed = new EventEmitter().setMaxListeners(0);
    aborts = [];
    notes = [];
    openStreams = 0;
    isDeaf = false;

    /** While the file `fault` exists, a start is logged in `fault.log`, and throws or hangs as the file says. */
    constructor(fault = undefined) {
      if (fault === undefined || !existsSync(fault)) return;
      const kind = readFileSync(fault, 'utf8');
      appendFileSync(`${fault}.log`, '.');
      if (kind === 'hang') block();
      throw new Error('the database is away');
    }

    state() {
      const { id, aborts, notes, openStreams } = this;
      return { id, aborts, notes, openStreams, listeners: this.feed.listenerCount('news') };
    }

    who() {
      return this.isDeaf ? this.never() : this.id;
    }

    deafen() {
      this.isDeaf = true;
      return this.id;
    }

    note(value) {
      this.notes.push(value);
      return this.notes;
    }

    never() {
      return new Promise(() => {});
    }

    block(ms) {
      block(ms);
    }

    /** Blocks its thread until the file exists. */
    blockUntil(file) {
      while (!existsSync(file)) block(10);
    }

    crash() {
      process.exit(1);
    }

    watch(isDone = false) {
      const signal = callSignal();
      signal.addEventListener('abort', () => this.aborts.push(`${signal.reason.name} ${signal.reason.code}`));
      return isDone || this.never();
    }

    async askLate() {
      await null;
      callSignal();
    }

    async *news() {
      const news = on(this.feed, 'news', { signal: callSignal() });
      this.openStreams++;
      try {
        yield 'welcome';
        for await (const [item] of news) yield item;
      } finally {
        this.openStreams--;
      }
    }

    async *idle() {
      this.openStreams++;
      yield 'welcome';
      await this.never();
    }

    /** An ordinary method that gives a generator. */
    async newsLater() {
      await null;
      return this.news();
    }

    publish(item) {
      this.feed.emit('news', item);
    }

    quietReadable() {
      this.openStreams++;
      const stream = new Readable({ objectMode: true, read() {} }).on('close', () => this.openStreams--);
      stream.push('welcome');
      return stream;
    }

    async *count(end = Number.POSITIVE_INFINITY, _ballast = undefined) {
      this.openStreams++;
      try {
        for (let n = 0; n < end; n++) yield n;
      } finally {
        this.openStreams--;
      }
    }

    /** Its second value needs the reader to have seen the first. */
    *handOver(file) {
      block(20);
      yield 1;
      this.blockUntil(file);
      yield 2;
    }
  },
);
