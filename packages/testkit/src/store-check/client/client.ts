import { appendFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Accepted, Cluster, VisorError } from 'taskvisor';
import { type Call, type Entry, nowMs, type Read, type Send, type Settle, type Write } from '../history.js';
import { Random } from '../random.js';
import { inspect, makeValue, type Value } from './values.js';

/** Files by which the run tells its clients what to do. */
export type Order = 'fill' | 'settle' | 'audit';

type Asked<T> = Omit<T, keyof Call>;

/** Makes the calls of the API, and writes each down at once, so that a kill loses no record. */
export class Client {
  readonly random: Random;
  private calls = 0;

  constructor(
    readonly cluster: Cluster,
    private readonly name: string,
    private readonly folder: string,
    seed: string,
  ) {
    this.random = new Random(`${seed} ${name}`);
  }

  isTold(order: Order): boolean {
    return existsSync(join(this.folder, order));
  }

  async until(isDone: () => boolean): Promise<void> {
    while (!isDone()) await sleep(50);
  }

  record(entry: Entry): void {
    appendFileSync(join(this.folder, 'history.jsonl'), `${JSON.stringify({ client: this.name, ...entry })}\n`);
  }

  nextCall(): string {
    return `${this.name}#${++this.calls}`;
  }

  /** Like the other calls, it gives the code of its error, if it had one. */
  send(queue: string, size: number, id?: string, via?: (value: Value) => Promise<void>): Promise<string | undefined> {
    const send = via ?? ((value: Value) => this.cluster.queue(queue).send(value, { id }));
    return this.call({ type: 'send', queue, id }, (label) => send(makeValue(label, size)));
  }

  /** Gives `undefined` if the queue is empty, and `'failed'` if it cannot tell. */
  async accept(queue: string, timeout: number): Promise<Held | 'failed' | undefined> {
    const askedMs = nowMs();
    let item: Accepted<Value> | undefined;
    try {
      item = await this.cluster.queue<Value>(queue).accept({ timeout });
    } catch (error) {
      await this.fail('accept', error);
      return 'failed';
    }
    if (item === undefined) return undefined;
    const { value, attempts } = item;
    const delivery = this.nextCall();
    this.record({ type: 'delivery', call: delivery, queue, askedMs, gotMs: nowMs(), attempts, ...inspect(value) });
    return { value, attempts, settle: (type) => this.call({ type, delivery }, () => item[type]()) };
  }

  set(key: string, size: number): Promise<string | undefined> {
    return this.call({ type: 'set', key }, (label) => this.cache.set(key, makeValue(label, size)));
  }

  delete(key: string): Promise<string | undefined> {
    return this.call({ type: 'delete', key }, () => this.cache.delete(key));
  }

  get(key: string): Promise<string | undefined> {
    const asked: Asked<Read> = { type: 'get', key };
    return this.call(asked, async () => {
      const value = await this.cache.get(key);
      if (value !== undefined) asked.found = inspect(value);
    });
  }

  async fail(of: (Entry & { type: 'failure' })['of'], error: unknown): Promise<void> {
    this.record({ type: 'failure', of, atMs: nowMs(), ...describe(error) });
    await sleep(200);
  }

  private get cache() {
    return this.cluster.cache<Value>('checked');
  }

  private async call(
    asked: Asked<Send> | Asked<Write> | Asked<Read> | Asked<Settle>,
    make: (label: string) => Promise<void>,
  ): Promise<string | undefined> {
    const begun = { call: this.nextCall(), startMs: nowMs() };
    this.record({ ...asked, ...begun });
    const failure = await make(begun.call).then(() => undefined, describe);
    this.record({ ...asked, ...begun, endMs: nowMs(), ...failure });
    return failure?.error;
  }
}

export interface Held {
  value: Value;
  attempts: number;
  settle(type: Settle['type']): Promise<string | undefined>;
}

function describe(thrown: unknown): { error: string; message: string } {
  const { code, message, cause } = thrown as Partial<VisorError>;
  if (code === 'TASK_FAILED' && cause) return describe(cause);
  return { error: code ?? 'no code', message: String(message) };
}
