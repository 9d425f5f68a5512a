import { setTimeout as sleep } from 'node:timers/promises';
import type { NatsError } from 'nats';
import type { OperatorToken } from '../trust/token.js';
import { Connection } from './connection.js';

const RETRY_MS = 250;
// The caller decides how long is too long, and a late answer counts.
const ANSWER_TIMEOUT_MS = 3_600_000;
// No message has this sequence, so each stream rejects the probe, but only after taking the locks that a write takes.
const UNREACHED_SEQUENCE = Number.MAX_SAFE_INTEGER;

/** The first server's own view of its NATS. */
export interface StoreMonitor {
  /** Resolves when every stream has answered a write, or on `signal`. It stores nothing. */
  probe(signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

/** Connects, and tells clients whose calls find no JetStream what `outage` gives, if it gives anything. */
export async function openStoreMonitor(token: OperatorToken, outage: () => string | undefined): Promise<StoreMonitor> {
  const connection = await Connection.open(token);
  const { nats, subjects } = connection;
  const streams = Object.entries(subjects).flatMap(([key, name]) => (key.endsWith('Stream') ? [String(name)] : []));
  const jetStream = nats.jetstream({ timeout: ANSWER_TIMEOUT_MS });
  const manager = await nats.jetstreamManager({ checkAPI: false, timeout: ANSWER_TIMEOUT_MS });
  nats.subscribe(subjects.outage, { callback: (error, message) => void (error || message.respond(outage() ?? '')) });

  async function tryWrite(stream: string): Promise<void> {
    try {
      const [pattern = ''] = (await manager.streams.info(stream)).config.subjects;
      const expect = { lastSubjectSequence: UNREACHED_SEQUENCE };
      await jetStream.publish(pattern.replace(/[*>]/g, 'probe'), undefined, { expect });
    } catch (error) {
      // With 503, JetStream says that it is out of order. Any other refusal shows that it works.
      if (((error as NatsError).api_error?.code ?? 503) === 503) throw error;
    }
  }

  /** Whether all answered, before the signal came or the connection changed. */
  function tryAll(signal: AbortSignal): Promise<boolean> {
    return new Promise((resolve) => {
      const stopListening = connection.onChange(giveUp);
      signal.addEventListener('abort', giveUp);
      Promise.all(streams.map(tryWrite)).then(() => end(true), giveUp);

      function giveUp(): void {
        end(false);
      }
      function end(hasAnswered: boolean): void {
        stopListening();
        signal.removeEventListener('abort', giveUp);
        resolve(hasAnswered);
      }
    });
  }

  return {
    async probe(signal) {
      while (!signal.aborted && !(connection.isUp && (await tryAll(signal)))) await sleep(RETRY_MS);
    },
    close: () => connection.close(),
  };
}
