import { show, VisorError } from '@taskvisor/base';

/** The numbers from 0 up to, and without, `end`. None is made before it is needed, so `end` may be `Infinity`. */
export function range(end: number): Range;
/** The numbers from `start` towards, and without, `end`. */
export function range(start: number, end: number, step?: number): Range;
export function range(first: number, second?: number, step = 1): Range {
  const [start, end] = second === undefined ? [0, first] : [first, second];
  if (!Number.isFinite(start) || typeof end !== 'number' || Number.isNaN(end) || !Number.isFinite(step) || step === 0) {
    throw new VisorError(
      'BAD_RANGE',
      `range() cannot go from ${show(start)} to ${show(end)} in steps of ${show(step)}. It takes numbers, and a step other than 0.`,
    );
  }
  return new Range(start, end, step);
}

/** Evenly spaced numbers, as `range` returns them. It can be iterated many times. */
export class Range implements Iterable<number> {
  readonly length: number;
  private readonly start: number;
  private readonly step: number;

  constructor(start: number, end: number, step: number) {
    this.start = start;
    this.step = step;
    const length = Math.max(0, Math.ceil((end - start) / step));
    // With a fractional step, rounding can bring the last number up to the end.
    const overshoots = length > 0 && Number.isFinite(length) && (this.valueAt(length - 1) - end) * step >= 0;
    this.length = overshoots ? length - 1 : length;
  }

  valueAt(index: number): number {
    return this.start + index * this.step;
  }

  *[Symbol.iterator](): Iterator<number> {
    for (let index = 0; index < this.length; index++) yield this.valueAt(index);
  }
}
