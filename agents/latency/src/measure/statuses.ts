import type { MeasureOptions } from './sample.js';

/** The items of `expectStatus`, such as `200` and `3xx`. */
export function statusPatterns(expected: MeasureOptions['expectStatus']): string[] {
  return [expected]
    .flat()
    .flatMap((item) => String(item).split(','))
    .map((pattern) => pattern.trim().toLowerCase());
}

export function isStatusPattern(pattern: string): boolean {
  return /^[1-9](\d\d|\dx|xx)$/.test(pattern);
}

export function isExpected(status: number, expected: MeasureOptions['expectStatus']): boolean {
  return statusPatterns(expected).some((pattern) => String(status).startsWith(pattern.replaceAll('x', '')));
}
