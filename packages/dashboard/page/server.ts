import { useEffect, useState } from 'preact/hooks';
import { MAX_SAMPLES, type Snapshot } from '../src/snapshot.js';

const POLL_MS = 1000;
const STATE_TIMEOUT_MS = 4000;
// Longer than the server itself waits for NATS and for a node.
const CLUSTER_TIMEOUT_MS = 30_000;

/** `refused` is a dashboard that was started again, and so has another key. */
export type Contact = 'waiting' | 'up' | 'away' | 'refused';

class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The latest snapshot, with all of the history. */
export function useSnapshot(): { snapshot: Snapshot | undefined; contact: Contact } {
  const [snapshot, setSnapshot] = useState<Snapshot>();
  const [contact, setContact] = useState<Contact>('waiting');
  useEffect(() => {
    let samples: Snapshot['samples'] = [];
    return poll(async () => {
      try {
        const next = await ask<Snapshot>(`state?after=${samples.at(-1)?.number ?? 0}`, 'GET', STATE_TIMEOUT_MS);
        samples = [...samples, ...next.samples].slice(-MAX_SAMPLES);
        setSnapshot({ ...next, samples });
        setContact('up');
      } catch (error) {
        setContact(error instanceof Refusal && error.status === 403 ? 'refused' : 'away');
      }
    });
  }, []);
  return { snapshot, contact };
}

/** Rejects with a message for people. */
export async function ask<T>(path: string, method = 'GET', timeoutMs = CLUSTER_TIMEOUT_MS): Promise<T> {
  const response = await fetch(path, { method, signal: AbortSignal.timeout(timeoutMs) }).catch(() => {
    throw new Error('The dashboard does not answer.');
  });
  if (!response.ok) throw new Refusal(response.status, await response.text());
  return response.json();
}

/** Repeats a step, one at a time. Returns how to stop. */
export function poll(step: (signal: AbortSignal) => Promise<void>): () => void {
  const stopping = new AbortController();
  (async () => {
    while (!stopping.signal.aborted) {
      await step(stopping.signal);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
  })();
  return () => stopping.abort();
}
