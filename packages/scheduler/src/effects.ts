/** All that the scheduler asks of its caller, who carries these out in order. */
export type Effect =
  | {
      kind: 'send';
      agent: number;
      loop: number;
      slot: number;
      use: number;
      start: number;
      count: number;
      attempt: number;
      /** Each item is to be reported before the next one starts, so that a death points to few. */
      watched: boolean;
    }
  /** Ask the agent's watchdog to close the batch, and ping the agent. */
  | { kind: 'take-back'; agent: number; slot: number; use: number }
  /** The agent is to give up all that it has of the loop, and forget the loop. */
  | { kind: 'cancel'; agent: number; loop: number }
  | { kind: 'kill'; agent: number }
  /** `spans` are as in the report, and count from the index `start`. */
  | {
      kind: 'succeeded';
      loop: number;
      agent: number;
      start: number;
      spans: number[];
      values: unknown[];
      bytes: number;
      attempts: number;
    }
  | { kind: 'failed'; loop: number; agent: number; index: number; attempts: number; cause: FailureCause }
  /** The loop's task only fails there, and succeeds elsewhere. `cause` is its latest failure. */
  | { kind: 'node-set-aside'; loop: number; node: string; cause: FailureCause }
  | { kind: 'node-restored'; loop: number; node: string }
  /** Every item has had its outcome, or the loop was stopped and nothing runs any more. */
  | { kind: 'finished'; loop: number };

export type FailureCause =
  | { kind: 'threw'; error: Error }
  | { kind: 'unsendable'; error: Error }
  | { kind: 'died'; error: Error }
  | { kind: 'timeout' };
