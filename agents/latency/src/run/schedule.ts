import { setTimeout as sleep } from 'node:timers/promises';
import { VisorError } from 'taskvisor';

// A timer stands still while the machine sleeps, so the calendar is looked at again this often.
const MAX_SLEEP_MS = 30_000;

/** The time of the next run, given that of the one before, if there was one. Undefined when there is no next. */
export type Schedule = (lastMs: number | undefined, nowMs: number) => number | undefined;

/** At once, and then in steps from that moment. A step that a long run has covered is left out. */
export function every(intervalMs: number): Schedule {
  return (lastMs, nowMs) =>
    lastMs === undefined ? nowMs : lastMs + intervalMs * Math.max(1, Math.ceil((nowMs - lastMs) / intervalMs));
}

/** In the machine's time zone. */
export async function parseCron(pattern: string): Promise<Schedule> {
  const { Cron } = await import('croner');
  try {
    const cron = new Cron(pattern);
    if (cron.nextRun() === null) throw new Error('it never comes');
    return (lastMs, nowMs) => cron.nextRun(new Date(Math.max(lastMs ?? 0, nowMs)))?.getTime();
  } catch (error) {
    const why = (error as Error).message.replace(/^CronPattern: |\.$/g, '');
    throw new VisorError('BAD_FLAG', `--cron is no schedule: ${why}. For 06:00 each day, write --cron '0 6 * * *'.`);
  }
}

/** Runs on a schedule until the signal is aborted. A run that fails is told of, and the next one still comes. */
export async function repeat(
  schedule: Schedule,
  run: () => Promise<unknown>,
  { signal, say }: { signal: AbortSignal; say(message: string): void },
): Promise<void> {
  for (let dueMs = schedule(undefined, Date.now()); dueMs !== undefined; dueMs = schedule(dueMs, Date.now())) {
    if (dueMs > Date.now() && !signal.aborted) say(`The next run is at ${new Date(dueMs).toISOString()}.`);
    while (dueMs > Date.now() && !signal.aborted) {
      await sleep(Math.min(dueMs - Date.now(), MAX_SLEEP_MS), undefined, { signal }).catch(() => {});
    }
    if (signal.aborted) return;
    await run().catch((error: Error) => say(`This run failed. ${error.message}`));
  }
}
