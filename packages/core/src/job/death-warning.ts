import type { AgentExit } from '@taskvisor/process';
import { userFrames } from './user-frames.js';

/**
 * The key and text of the warning for an agent's end, if it needs one. An uncaught error always does: the item that
 * ran at that moment is seldom its cause, and succeeds in the next agent.
 */
export function deathWarning(exit: AgentExit, wasIdle: boolean): [key: string, text: string] | undefined {
  if (exit.kind !== 'died') return undefined;
  const { message, cause } = exit.error;
  if (!(cause instanceof Error)) {
    return wasIdle ? [`died ${message.replace(/^Agent \d+/, '')}`, `${message} It was idle.`] : undefined;
  }
  const frames = userFrames(cause);
  // The message often names an item, and the folder differs from node to node.
  const place = frames[0]?.replace(/^.*[\\/]/, '') ?? message.replace(/^.*?: /, '').replace(/\d+/g, '');
  const advice = 'Await every promise that a task starts, and catch what its callbacks throw.';
  return [`uncaught ${place}`, [message, ...frames, advice].join('\n')];
}
