import { log } from '@taskvisor/base';
import { encode } from '@taskvisor/wire';
import type { Stall } from './deadlock.js';
import { DeadlockDetector, type DetectorEffect, STANDSTILL_TICKS } from './deadlock-detector.js';
import { deadlockError, deadlockWarning, standstillWarning } from './deadlock-text.js';
import { type Exchange, TICK_MS } from './exchange.js';
import type { DeadlockVerdict } from './group-protocol.js';
import { isSameStall, type StallSource, StallWatch } from './stall-watch.js';

/** Runs a group's `DeadlockDetector` in the master, which is one of the members too. */
export class DeadlockWatch {
  private readonly detector: DeadlockDetector;
  private readonly stallWatch: StallWatch;
  private told: { stall: Stall | undefined; probe: number } = { stall: undefined, probe: 0 };
  private lastProbe = 0;

  constructor(
    private readonly name: string,
    private readonly exchange: Exchange,
    source: StallSource,
  ) {
    this.detector = new DeadlockDetector(exchange.size);
    this.stallWatch = new StallWatch(exchange, source);
  }

  tick(): void {
    this.detector.setAwaited(this.exchange.waiting().length > 0);
    const stall = this.stallWatch.look(this.told.probe !== this.lastProbe);
    if (!isSameStall(stall, this.told.stall) || this.told.probe !== this.lastProbe) {
      this.told = { stall, probe: this.lastProbe };
      this.report(0, stall, this.lastProbe);
    }
    this.carryOut(this.detector.tick());
  }

  report(id: number, stall: Stall | undefined, lastProbe: number): void {
    this.carryOut(this.detector.report(id, stall, lastProbe));
  }

  private carryOut(effect: DetectorEffect | undefined): void {
    const { peers } = this.exchange;
    if (effect?.kind === 'warn' && !effect.deadlock.isFull) {
      log.warn(deadlockWarning(this.name, effect.deadlock));
    } else if (effect?.kind === 'warn') {
      log.warn(standstillWarning(this.name, effect.deadlock, STANDSTILL_TICKS * TICK_MS));
    } else if (effect?.kind === 'probe') {
      for (const id of effect.ids) peers[id]?.tell(['probe', effect.round]);
      if (effect.ids.includes(0)) this.lastProbe = effect.round;
    } else if (effect?.kind === 'break') {
      const { members, victims } = effect.deadlock;
      const verdict: DeadlockVerdict = { victims, error: deadlockError(effect.deadlock) };
      const body = encode(verdict);
      for (const id of members.keys()) peers[id]?.tell(['deadlock', effect.round], body);
      if (!members.has(0)) return;
      this.told.stall = undefined;
      if (members.get(0)?.version === this.exchange.version) this.exchange.breakDeadlock(verdict);
    }
  }
}
