import { describePath, type PathStep } from './refusals.js';

/** A part of a value that is sent, but does not arrive as what it was. */
export interface Loss {
  /** `hollow` leaves its content behind, `copied` its shared memory, and `unbuilt` has arrived without its class. */
  kind: 'hollow' | 'copied' | 'unbuilt';
  type: string;
  steps: PathStep[];
}

/** `key` is the same for one type in one kind of value, whatever the path. `describe` gives the warning. */
export type LossListener = (key: string, describe: () => string) => void;

// One for each thread, since `encode` and `decode` do not know which job calls them.
const listeners: LossListener[] = [];
const warned = new Set<string>();

/**
 * Tells of the losses in what this thread encodes or decodes. Only the newest listener hears, so that jobs that share a
 * process do not each say the same. Returns how to stop.
 */
export function watchLosses(listener: LossListener): () => void {
  listeners.push(listener);
  return () => {
    if (listeners.includes(listener)) listeners.splice(listeners.indexOf(listener), 1);
  };
}

/** `name` starts the path, as for `encode`. */
export function reportLoss(name: string, loss: Loss): void {
  const key = `${loss.kind} ${loss.type} ${name.replace(/\[.*/, '')}`;
  (listeners.at(-1) ?? warnOnce)(key, () => describeLoss(describePath(name, loss.steps), loss));
}

// For a process that has no job, such as one that only dials a service.
function warnOnce(key: string, describe: () => string): void {
  if (!warned.has(key)) process.emitWarning(describe(), 'TaskvisorWarning');
  warned.add(key);
}

function describeLoss(path: string, { kind, type }: Loss): string {
  if (kind === 'copied') {
    return (
      `${path} is a view of a SharedArrayBuffer, and arrives as a copy: what one side writes, the other does not see. ` +
      'Return the changes as a result, or keep the state in a service.'
    );
  }
  if (kind === 'unbuilt') {
    return `A ${type} has arrived as a plain object, since Node ${process.version} cannot build it. Send it as a string.`;
  }
  return (
    `${path} is of type ${type}, whose content cannot be sent. It arrives as a plain object, with its enumerable ` +
    'fields only. Leave it out, or send plain data in its place.'
  );
}
