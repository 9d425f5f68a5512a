import { type Deadlock, findDeadlock, type Stall } from './deadlock.js';

// An agent that has not answered a probe by then is running after all.
const PROBE_TICKS = 20;

/** How long full mailboxes may stand in a cycle that cannot be proved endless, before a warning. */
export const STANDSTILL_TICKS = 20;

export type DetectorEffect =
  /** Ask these members for their stalls again. */
  | { kind: 'probe'; round: number; ids: number[] }
  | { kind: 'break'; round: number; deadlock: Deadlock }
  | { kind: 'warn'; deadlock: Deadlock };

interface Probe {
  deadlock: Deadlock;
  unanswered: Set<number>;
  ticks: number;
}

/**
 * The master's part in finding deadlocks: reports and ticks in, effects out. Reports are made at different times, so
 * it asks the members of a suspected deadlock again. If none has changed, all were stalled when it asked.
 */
export class DeadlockDetector {
  private readonly stalls = new Map<number, Stall>();
  private round = 0;
  private probe: Probe | undefined;
  private hasNews = false;
  private standstill: { key: string; deadlock: Deadlock; ticks: number } | undefined;
  private hasWarned = false;
  private isAwaited = false;
  private hasWarnedOfUnawaited = false;

  constructor(private readonly size: number) {}

  /** Says whether the master waits for anything of the group. */
  setAwaited(isAwaited: boolean): void {
    this.hasNews ||= isAwaited && !this.isAwaited;
    this.isAwaited = isAwaited;
  }

  /** `stall` is unset if the member runs, or has ended. `round` is the last probe that it had heard of. */
  report(id: number, stall: Stall | undefined, round: number): DetectorEffect | undefined {
    if (stall) this.stalls.set(id, stall);
    else this.stalls.delete(id);
    this.hasNews = true;
    const { probe } = this;
    const suspected = probe?.deadlock.members.get(id);
    if (probe === undefined || suspected === undefined) return undefined;
    if (stall?.version !== suspected.version || stall.isBusy) {
      this.probe = undefined;
      return undefined;
    }
    if (round === this.round) probe.unanswered.delete(id);
    if (probe.unanswered.size > 0) return undefined;
    this.probe = undefined;
    if (this.isHarmless(probe.deadlock)) {
      this.hasWarnedOfUnawaited = true;
      return { kind: 'warn', deadlock: probe.deadlock };
    }
    for (const member of probe.deadlock.members.keys()) this.stalls.delete(member);
    return { kind: 'break', round, deadlock: probe.deadlock };
  }

  tick(): DetectorEffect | undefined {
    if (this.probe) {
      if (++this.probe.ticks < PROBE_TICKS) return undefined;
      for (const id of this.probe.unanswered) this.stalls.delete(id);
      this.probe = undefined;
      this.hasNews = true;
    }
    if (this.hasNews) {
      this.hasNews = false;
      const deadlock = findDeadlock(this.size, this.stalls);
      if (deadlock && !(this.hasWarnedOfUnawaited && this.isHarmless(deadlock))) {
        const ids = [...deadlock.members.keys()];
        this.probe = { deadlock, unanswered: new Set(ids), ticks: 0 };
        return { kind: 'probe', round: ++this.round, ids };
      }
      if (!this.hasWarned) this.findStandstill();
    }
    if (this.hasWarned || this.standstill === undefined || ++this.standstill.ticks < STANDSTILL_TICKS) return undefined;
    this.hasWarned = true;
    return { kind: 'warn', deadlock: this.standstill.deadlock };
  }

  /** Agents that have done their work may be left waiting for each other, until the master ends them. */
  private isHarmless(deadlock: Deadlock): boolean {
    return !deadlock.isFull && !this.isAwaited;
  }

  /** Looks for full mailboxes that would be a deadlock if nothing could come from outside. */
  private findStandstill(): void {
    const isAnySending = [...this.stalls.values()].some(({ waits }) => waits.some(({ kind }) => kind === 'send'));
    const idle = [...this.stalls].map(
      ([id, stall]) => [id, { ...stall, isBusy: false, heedsShutdown: false }] as const,
    );
    const deadlock = isAnySending ? findDeadlock(this.size, new Map(idle)) : undefined;
    if (!deadlock?.isFull) {
      this.standstill = undefined;
      return;
    }
    // A slow reader is always full too, but what it has received goes up.
    const key = [...deadlock.members]
      .map(([id, { traffic }]) => [id, ...[...traffic.values()].map(({ isFull, received }) => isFull && received[0])])
      .join(';');
    if (key !== this.standstill?.key) this.standstill = { key, deadlock, ticks: 0 };
  }
}
