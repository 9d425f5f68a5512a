import { VisorError } from '@taskvisor/base';
import { describeBytes } from '../bytes.js';
import { LIMITS } from '../limits.js';

/** A step into a value: a key or an index, or a place in a Map or a Set. */
export type PathStep = string | number | { in: 'keys' | 'values'; index: number };

const SHOWN_STEPS = 12;
const SHOWN_KEY_LENGTH = 60;

/** A path as a programmer would write it: `item.users[2].save`. */
export function describePath(name: string, steps: PathStep[]): string {
  const shown = steps.slice(0, SHOWN_STEPS).map(describeStep).join('');
  if (steps.length <= SHOWN_STEPS) return name + shown;
  return `${name}${shown}…${describeStep(steps.at(-1) as PathStep)}`;
}

function describeStep(step: PathStep): string {
  if (typeof step === 'number') return `[${step}]`;
  if (typeof step === 'object') return `.${step.in}()[${step.index}]`;
  const key = step.length > SHOWN_KEY_LENGTH ? `${step.slice(0, SHOWN_KEY_LENGTH)}…` : step;
  return /^[A-Za-z_$][\w$]*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

/** The error for a part of a value that cannot travel. */
export function notSendable(path: string, fault: string, options?: ErrorOptions): VisorError {
  return new VisorError(
    'VALUE_NOT_SENDABLE',
    `Cannot send ${path}: ${fault}. Leave it out, or send plain data in its place.`,
    options,
  );
}

/** The error for a value that nests past the limit. */
export function tooDeep(path: string): VisorError {
  return new VisorError(
    'VALUE_TOO_DEEP',
    `Cannot send ${path}: it is nested more than ${LIMITS.nesting} levels deep. Flatten it, for example into an array.`,
  );
}

/** The error for something larger than its limit. */
export function tooLarge(name: string, sizeBytes: number, limitBytes: number): VisorError {
  return new VisorError(
    'VALUE_TOO_LARGE',
    `Cannot send ${name}: it takes at least ${describeBytes(sizeBytes)}, and the limit is ${describeBytes(limitBytes)}. ` +
      'Send it in smaller parts.',
  );
}
