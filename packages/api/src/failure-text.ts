import { inspect, types } from 'node:util';
import { show, TaskError, VisorError } from '@taskvisor/core';

const MAX_CAUSES = 8;

// Our runtime, on this machine or on a node, and Node's internals.
const FOREIGN_FRAME =
  /^\s+at .*(\bdist[\\/](runtime|cli|cli-libraries|index|thread|child|agent|master|nats|import|code-cache)(-code)?\.cjs:|node:internal\b|node:events|\bdist[\\/]piscina[\\/]|\(<anonymous>\)|\(index \d+\))/;

/** What a program failed with, for its user: messages, and of the stacks only the user's own lines. */
export function describeFailure(error: unknown): string {
  const parts: string[] = [];
  let current = error;
  while (current instanceof VisorError && parts.length < MAX_CAUSES) {
    const { message, stack, cause } = current;
    const item = current instanceof TaskError ? [`    item: ${show(current.item)}`] : [];
    const frames = withoutForeignFrames(stack ?? '').match(/^\s+at .*$/gm) ?? [];
    const isSaid = parts.some((part) => part.includes(message));
    if (!isSaid) parts.push([`${parts.length === 0 ? 'error' : 'cause'}: ${message}`, ...item, ...frames].join('\n'));
    else if (frames.length > 0) parts.push(frames.join('\n'));
    // Under a message of ours that is complete, a system's error is only noise.
    const hasUsersCause = USERS_CAUSE.has(current.code) && cause !== undefined;
    if (!hasUsersCause) return parts.join('\n');
    current = cause;
  }
  const text = types.isNativeError(current)
    ? withoutForeignFrames(inspect(current))
    : `error: ${show(current)} was thrown`;
  return [...parts, text].join('\n');
}

const USERS_CAUSE = new Set(['TASK_FAILED', 'PROGRAM_FAILED', 'AGENT_DIED']);

function withoutForeignFrames(text: string): string {
  const kept: string[] = [];
  for (const line of text.split('\n')) {
    const isForeign = FOREIGN_FRAME.test(line) || /^\s+\.\.\. \d+ lines matching cause stack trace/.test(line);
    if (!isForeign) kept.push(line);
    // `inspect` opens an error's fields at the end of its last frame.
    else if (kept.length > 0) kept[kept.length - 1] += /( \{|,)$/.exec(line)?.[0] ?? '';
  }
  return kept.join('\n');
}
