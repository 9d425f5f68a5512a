import { task } from 'taskvisor';

/** A fixed amount of arithmetic. Spinning on the clock would hide the time that the master takes from the agents. */
export function churn(seed: number, steps: number): number {
  let state = seed;
  for (let step = 0; step < steps; step++) state = (Math.imul(state, 1_103_515_245) + 12_345) | 0;
  return state;
}

export const churnTask = task<number, number, number>('churn', (seed, { shared }) => churn(seed, shared));
