// Uses a private part of Node: the handle of a child's IPC channel.
import type { ChildProcess } from 'node:child_process';

/**
 * Node parses what a child writes to its channel where no caller can catch the failure, so a stray write to descriptor
 * 3 would end the visor. It offers no public way round that.
 */
export function guardChannel(child: ChildProcess, onGarbage: () => void): void {
  const key = Object.getOwnPropertySymbols(child).find((symbol) => symbol.description === 'kChannelHandle');
  const channel = key && Reflect.get(child, key);
  const read = channel?.onread;
  if (typeof read !== 'function') return;
  channel.onread = (bytes?: ArrayBuffer) => {
    try {
      // All that an agent has to say here is Node's own receipt for a socket, a short line.
      if (bytes !== undefined && !new Uint8Array(bytes).includes(0x0a)) onGarbage();
      else read.call(channel, bytes);
    } catch {
      onGarbage();
    }
  };
}
