import type { Address } from './probe.js';

const PINGS = 10;
/** For all the pings to one member, of which the first opens the link. */
export const ECHO_TIMEOUT_MS = 30_000;

/** A node to measure, and the id of its agent in the group if it has one. */
export interface Target extends Address {
  name: string;
  id: number | undefined;
}

/** The fastest round trip, or why there was none. */
export type Echo = { roundTripMs: number } | { error: string };

export interface Finding {
  to: string;
  /** Why plain TCP does not get through. */
  obstacle: string | null;
  /** Undefined if there was no agent to answer. */
  echo: Echo | undefined;
}

export type Checks = { ping: null; pong: null; measure: Target[]; measured: Finding[] };

/** An agent's `self`, or the master's `group`. */
interface Pinger {
  send(to: number, type: 'ping', body: null): Promise<void>;
  receive(type: 'pong', options: { from: number; signal: AbortSignal }): Promise<unknown>;
}

/** Times messages to a member of the group and back. The fastest says most about the network, and least about load. */
export async function echo(member: Pinger, id: number): Promise<Echo> {
  const signal = AbortSignal.timeout(ECHO_TIMEOUT_MS);
  let roundTripMs = Number.POSITIVE_INFINITY;
  try {
    for (let ping = 0; ping < PINGS; ping++) {
      const startMs = performance.now();
      await Promise.all([member.send(id, 'ping', null), member.receive('pong', { from: id, signal })]);
      roundTripMs = Math.min(roundTripMs, performance.now() - startMs);
    }
    return { roundTripMs };
  } catch (error) {
    return { error: signal.aborted ? `No answer came in ${ECHO_TIMEOUT_MS / 1000} s.` : (error as Error).message };
  }
}
