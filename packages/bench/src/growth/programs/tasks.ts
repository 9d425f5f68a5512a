import { setTimeout as sleep } from 'node:timers/promises';
import { task } from 'taskvisor';

export const increment = task('increment', (n: number) => n + 1);

export const echo = task('echo', (value: unknown) => value);

/** Takes time and no CPU, so that many agents on a few cores behave as if each had its own. */
export const pause = task<number, number, number>('pause', (n, { shared: ms }) => sleep(ms, n + 1));

export function* numbers(count: number): Generator<number> {
  for (let n = 0; n < count; n++) yield n;
}
