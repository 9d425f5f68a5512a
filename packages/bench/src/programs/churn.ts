import { task } from 'taskvisor';

/** A fixed amount of arithmetic. Spinning on the clock would hide the time that the master takes from the agents. */
export function churn(seed: number, steps: number): number {
  // Unless V8 sees an integer here, the loop is at times five times as slow.
  let state = seed | 0;
  for (let step = 0; step < steps; step++) state = (Math.imul(state, 1_103_515_245) + 12_345) | 0;
  return state;
}

export const churnTask = task<number, number, number>('churn', (seed, { shared }) => churn(seed, shared));

export const churnItem = task('churnItem', ({ seed, steps }: { seed: number; steps: number }) => churn(seed, steps));

/** What `churn` gives, in log(steps) time: a step is linear, and so is a step taken twice. */
export function churned(seed: number, steps: number): number {
  let [state, factor, offset] = [seed, 1_103_515_245, 12_345];
  for (let left = steps; left > 0; left >>= 1) {
    if (left & 1) state = (Math.imul(state, factor) + offset) | 0;
    offset = (Math.imul(offset, factor) + offset) | 0;
    factor = Math.imul(factor, factor);
  }
  return state;
}
