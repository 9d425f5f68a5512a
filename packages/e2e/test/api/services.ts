import { randomUUID } from 'node:crypto';
import { appendFileSync, existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { service } from 'taskvisor';

export const ENTRY = new URL(import.meta.url);

class Base {
  inherited() {
    return 'from the base class';
  }
}

export const Counter = service(
  'counter',
  class extends Base {
    id = randomUUID();
    started = [];
    produced = 0;
    openStreams = 0;
    gate = new Promise((resolve) => {
      this.openGate = resolve;
    });

    constructor(total = 0, note = undefined) {
      super();
      this.total = total;
      this.note = note;
    }

    add(amount) {
      this.total += amount;
      return this.total;
    }

    state() {
      const { id, total, note, started, produced, openStreams } = this;
      return { id, total, note, started, produced, openStreams, pid: process.pid };
    }

    echo(...values) {
      return values;
    }

    async record(value) {
      this.started.push(value);
      await sleep(value % 3);
    }

    async whoLater() {
      await sleep(1);
      return this.id;
    }

    async wait() {
      await this.gate;
      return this.id;
    }

    release() {
      this.openGate();
    }

    fail() {
      throw Object.assign(new RangeError('no room', { cause: new Error('disk full') }), { code: 'QUOTA' });
    }

    async throwIt(value) {
      throw value;
    }

    unsendable() {
      return { save() {} };
    }

    /** Ends its replica the first time that any replica is given this file, and logs each run in it. */
    dieOnce(file) {
      const isFirst = !existsSync(file);
      appendFileSync(file, `${this.id}\n`);
      if (isFirst) process.exit(7);
      return this.id;
    }

    async *count(end, failure = undefined) {
      for (let n = 0; n < end; n++) yield n;
      if (failure) throw new Error(failure);
    }

    async *blocks(bytes) {
      this.openStreams++;
      try {
        for (;;) yield Buffer.alloc(bytes, this.produced++);
      } finally {
        this.openStreams--;
      }
    }

    /** Writes to the file for as long as the replica lives, which keeps its event loop alive too. */
    beat(file) {
      setInterval(() => writeFileSync(file, ''), 1);
    }
  },
);

export const Broken = service(
  'broken',
  class {
    constructor() {
      throw new TypeError('the index is missing');
    }

    find() {}
  },
);
