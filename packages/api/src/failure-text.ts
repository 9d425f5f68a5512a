import { inspect, types } from 'node:util';
import { type ErrorCode, show, VisorError } from '@taskvisor/base';
import { TaskError, userFrames, withoutForeignFrames } from '@taskvisor/core';

const MAX_CAUSES = 8;

/** What a program failed with, for its user: messages, and of the stacks only the user's own lines. */
export function describeFailure(error: unknown): string {
  const parts: string[] = [];
  let current = error;
  while (current instanceof VisorError && parts.length < MAX_CAUSES) {
    const { message, cause } = current;
    const item = current instanceof TaskError ? [`    item: ${show(current.item)}`] : [];
    const frames = userFrames(current);
    const isSaid = parts.some((part) => part.includes(message));
    if (!isSaid) parts.push([`${parts.length === 0 ? 'error' : 'cause'}: ${message}`, ...item, ...frames].join('\n'));
    else if (frames.length > 0) parts.push(frames.join('\n'));
    // Under a message of ours that is complete, a system's error is only noise.
    const hasUsersCause = USERS_CAUSE.has(current.code) && cause !== undefined;
    if (!hasUsersCause) return parts.join('\n');
    current = cause;
  }
  // An error that comes from the thread of Node's module hooks is not a native one.
  const text =
    current instanceof Error || types.isNativeError(current)
      ? withoutForeignFrames(inspect(current))
      : `error: ${show(current)} was thrown`;
  return [...parts, text].join('\n');
}

const USERS_CAUSE: ReadonlySet<string> = new Set<ErrorCode>(['TASK_FAILED', 'PROGRAM_FAILED', 'AGENT_DIED']);
