import type { Connection } from '@taskvisor/control';
import type { QueueStore } from '@taskvisor/core';
import { readMessages } from '../streams/messages.js';
import { checkVersion, readOrRefuse } from './batch.js';

const VERSION = 1;
const MAX_EVENTS = 10_000;
// With the longest ids, that fits a `max_payload` of 128 KiB.
const RUNS_IN_RECORD = 100;
const WRITE_TIMEOUT_MS = 1000;

type Event = Awaited<ReturnType<QueueStore['history']>>[number];
type Run = [first: number, count: number, id: string | null];

/** Adds events to a queue's history. It is tried only once, so that a failure never holds up the items. */
export async function record(connection: Connection, subject: string, items: Omit<Event, 'time'>[]): Promise<void> {
  const byEvent = new Map<Event['event'], Run[]>();
  for (const { event, seq, id } of items) {
    const runs = byEvent.get(event) ?? [];
    byEvent.set(event, runs);
    const last = runs.at(-1);
    if (id === null && last?.[2] === null && last[0] + last[1] === seq) last[1]++;
    else runs.push([seq, 1, id]);
  }
  const writes: Promise<unknown>[] = [];
  for (const [event, runs] of byEvent) {
    while (runs.length > 0) {
      const text = JSON.stringify({ version: VERSION, event, runs: runs.splice(0, RUNS_IN_RECORD) });
      writes.push(connection.jetStream.publish(subject, text, { timeout: WRITE_TIMEOUT_MS }));
    }
  }
  await Promise.allSettled(writes);
}

export async function readHistory(connection: Connection, subject: string, what: string): Promise<Event[]> {
  let events: Event[] = [];
  for await (const message of readMessages(connection, connection.subjects.historyStream, subject)) {
    const { version, event, runs } = readOrRefuse(what, () => ({ ...message.json<Record<string, never>>() }));
    checkVersion(version, VERSION, what);
    for (const [first, count, id] of runs as unknown as Run[]) {
      for (let at = 0; at < Math.min(count, MAX_EVENTS); at++) {
        events.push({ event: event as never, seq: first + at, id, time: message.time });
      }
    }
    if (events.length > 2 * MAX_EVENTS) events = events.slice(-MAX_EVENTS);
  }
  return sentFirst(lastEndings(events).slice(-MAX_EVENTS));
}

/**
 * Keeps only the last end of each item. An end is recorded before the ledger is stored, so after a failed write the
 * item ends again.
 */
function lastEndings(events: Event[]): Event[] {
  const endings = new Map(events.filter(({ event }) => event !== 'sent').map((event) => [event.seq, event]));
  return events.filter((event) => event.event === 'sent' || endings.get(event.seq) === event);
}

/**
 * Puts each item's `sent` before its other events, since a quick consumer can record its event before the sender does.
 */
function sentFirst(events: Event[]): Event[] {
  const sent = new Map(events.filter(({ event }) => event === 'sent').map((event) => [event.seq, event]));
  return events.flatMap((event) => {
    const sending = sent.get(event.seq);
    sent.delete(event.seq);
    return [...(sending ? [{ ...sending, time: event.time }] : []), ...(event.event === 'sent' ? [] : [event])];
  });
}
