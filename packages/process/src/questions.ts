import type { Claim, TakenBack } from './scoreboard.js';

/** From the master to an agent's watchdog, as one line of JSON. */
export interface WatchdogQuestion {
  id: number;
  claim: Claim;
}

export interface WatchdogAnswer {
  id: number;
  taken: TakenBack;
}

/** Gives `undefined` for a line that is no answer: the program can write to the pipe too. */
export function parseAnswer(text: string): WatchdogAnswer | undefined {
  try {
    const answer = JSON.parse(text);
    return Number.isInteger(answer.taken.started) ? answer : undefined;
  } catch {
    return undefined;
  }
}
