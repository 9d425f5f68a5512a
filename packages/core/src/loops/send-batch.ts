import type { Effect } from '@taskvisor/scheduler';
import type { RemoteAgent } from '../job/remote-agent.js';
import type { Batch } from '../protocol/messages.js';
import type { Packed } from './input.js';
import type { Loop } from './loop.js';

export type Send = Extract<Effect, { kind: 'send' }>;

/** Sends as many of the items as can travel, after `shared` if the agent lacks it, and says which those were. */
export function sendBatch(loop: Loop, agent: RemoteAgent, send: Send, cacheWrites: number): Packed {
  const { slot, use, start, count, attempt, watched } = send;
  const packed = loop.input.pack(start, count);
  if (packed.count === 0) return packed;
  if (loop.shared && addHolder(loop, agent)) agent.post(['share', loop.id], loop.shared);
  const { concurrency = 1, timeout = 0 } = loop.options;
  const batch: Batch = {
    kind: 'batch',
    loop: loop.id,
    task: loop.task.name,
    concurrency,
    timeoutMs: timeout,
    slot,
    use,
    start: start + (loop.firstIndex ?? 0),
    attempt,
    watched,
    cacheWrites,
    indexes: packed.indexes,
  };
  agent.postBatch(batch, packed.body, !packed.kept);
  return packed;
}

/** Records that an agent holds state of the loop. False if that was known. */
export function addHolder(loop: Loop, agent: RemoteAgent): boolean {
  loop.holders ??= new Set();
  return !loop.holders.has(agent) && Boolean(loop.holders.add(agent));
}
