import { inspect } from 'node:util';
import { VisorError } from './visor-error.js';

/** What an option may be, as a test and in words. */
export interface Rule {
  accepts(value: unknown): boolean;
  expected: string;
}

// Past this, Node's timers fire at once.
const MAX_TIMER_MS = 2 ** 31 - 1;

export const ANYTHING: Rule = { accepts: () => true, expected: 'anything' };
export const BOOLEAN: Rule = { accepts: (value) => typeof value === 'boolean', expected: 'true or false' };
export const FUNCTION: Rule = { accepts: (value) => typeof value === 'function', expected: 'a function' };
export const STRINGS: Rule = { accepts: isStrings, expected: 'an array of strings' };
export const SIGNAL: Rule = {
  accepts: (value) => typeof (value as AbortSignal | null)?.addEventListener === 'function',
  expected: 'an AbortSignal',
};
export const DURATION: Rule = {
  accepts: (value) => typeof value === 'number' && value > 0 && value <= MAX_TIMER_MS,
  expected: `a number of milliseconds above 0, up to ${MAX_TIMER_MS}`,
};
export const LABELS: Rule = {
  accepts: (value) => isRecord(value) && Object.values(value).every((one) => typeof one === 'string' || isStrings(one)),
  expected: "labels such as { region: 'eu' } or { region: ['eu', 'us'] }",
};

export function wholeNumber(least: number): Rule {
  return {
    accepts: (value) => Number.isSafeInteger(value) && (value as number) >= least,
    expected: `a whole number, ${least} or more`,
  };
}

/** Refuses options that are misspelt or out of range, which would otherwise be ignored in silence. */
export function checkOptions(method: string, options: unknown, rules: Record<string, Rule>): void {
  if (options === undefined) return;
  if (!isRecord(options)) throw badOption(`The options of ${method}() must be an object, not ${show(options)}.`);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) {
      throw badOption(`${method}() has no option "${name}". It has ${Object.keys(rules).join(', ')}.`);
    }
    checkValue(`The option "${name}" of ${method}()`, value, rules[name] as Rule);
  }
}

export function checkValue(what: string, value: unknown, rule: Rule): void {
  if (!rule.accepts(value)) throw badOption(`${what} must be ${rule.expected}, not ${show(value)}.`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A value, short enough for a message. */
export function show(value: unknown): string {
  return inspect(value, { depth: 2, maxArrayLength: 5, maxStringLength: 200, breakLength: Number.POSITIVE_INFINITY });
}

function isStrings(value: unknown): boolean {
  return Array.isArray(value) && value.every((one) => typeof one === 'string');
}

function badOption(message: string): VisorError {
  return new VisorError('BAD_OPTION', message);
}
