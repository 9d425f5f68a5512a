import type { NatsConnection } from 'nats';

/** The least `max_payload` that a NATS must allow. A part of a log and a job's record are made to fit it. */
export const MIN_PAYLOAD_BYTES = 128_000;
const MAX_MESSAGE_BYTES = 512 * 1024;
const HEADER_BYTES = 4096;

/** The most that we put in one message. A user's own NATS may allow less than the usual 1 MiB. */
export function messageBytes({ info }: NatsConnection): number {
  return Math.min(MAX_MESSAGE_BYTES, (info?.max_payload ?? Number.POSITIVE_INFINITY) - HEADER_BYTES);
}

export function isClustered({ info }: NatsConnection): boolean {
  return Boolean(info?.cluster);
}

/** It leaves a record's overhead out when it checks `max_bytes`, and then makes room by dropping the oldest. */
export function evictsWhenNearlyFull(nats: NatsConnection): boolean {
  return isBefore(nats, '2.10.5');
}

/**
 * Each replica decides by itself whether a write fits and meets its condition, so after a crash they can disagree on
 * one that the leader has confirmed. The fewer writes it has to refuse, the better.
 */
export function divergesOnRefusals(nats: NatsConnection): boolean {
  return isClustered(nats) && isBefore(nats, '2.11.0');
}

/** It compares a subject's sequence only before it proposes a write, so two writes in flight can both pass. */
export function comparesTooEarly(nats: NatsConnection): boolean {
  return isClustered(nats) && isBefore(nats, '2.10.5');
}

/** As it restarts, it applies the end of a stream's log a second time: one write for each that it had refused. */
export function replaysWrongly(nats: NatsConnection): boolean {
  return isClustered(nats) && isBefore(nats, '2.10.5');
}

/**
 * What it purges by subject goes on counting against the limits of the server and the account, until it restarts. In a
 * cluster, a restart also repeats the purge without its subject, which removes all that was older.
 */
export function purgesWrongly(nats: NatsConnection): boolean {
  return isBefore(nats, '2.10.5');
}

/** A new leader answers reads before it has applied all that its predecessor confirmed. */
export function readsMayLag(nats: NatsConnection): boolean {
  return isClustered(nats) && isBefore(nats, '2.11.0');
}

function isBefore({ info }: NatsConnection, version: string): boolean {
  return rank(info?.version ?? '0.0.0') < rank(version);
}

function rank(version: string): number {
  return version.split('.', 3).reduce((sum, part) => sum * 1000 + Number.parseInt(part, 10), 0);
}
