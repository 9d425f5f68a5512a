/** A fake clock in whole ms, which jumps from each timer to the next. */
export class Clock {
  nowMs = 0;
  private readonly due = new Map<number, (() => void)[]>();

  after(delayMs: number, action: () => void): void {
    const dueMs = this.nowMs + Math.max(1, Math.ceil(delayMs));
    const actions = this.due.get(dueMs);
    if (actions) actions.push(action);
    else this.due.set(dueMs, [action]);
  }

  /** Until no timer is left. */
  run(): void {
    for (; this.due.size > 0; this.nowMs++) {
      for (const action of this.due.get(this.nowMs) ?? []) action();
      this.due.delete(this.nowMs);
    }
  }
}
