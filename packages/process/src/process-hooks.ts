// Uses private parts of Node: that it announces messages, crashes and the exit through `process.emit`, and a pipe's handle.
import type { EventEmitter } from 'node:events';

export interface ProcessHooks {
  /** Gets what comes on Node's channel, in place of the program's listeners. */
  message: ((...args: unknown[]) => void) | undefined;
  /** Gets a throw or a rejection for which the program has no listener. */
  uncaught(thrown: unknown): void;
  /** Runs after all of the program's own listeners for `exit`, even if one throws. */
  exit(code: number): void;
}

/** Unlike listeners, these hooks cannot be seen or removed by the program. */
export function hookProcess({ message, uncaught, exit }: ProcessHooks): void {
  const events: EventEmitter = process;
  const emit = events.emit.bind(events);
  events.emit = (name: string | symbol, ...args: unknown[]) => {
    if (name === 'message' && message) {
      message(...args);
      return true;
    }
    try {
      const wasHeard = emit(name, ...args);
      // An unhandled rejection comes this way too. A program that listens for them itself goes on.
      if (name === 'uncaughtException' && !wasHeard) uncaught(args[0]);
      return wasHeard;
    } finally {
      if (name === 'exit') exit(Number(process.exitCode ?? args[0]));
    }
  };
  // Node holds messages back while nobody listens.
  if (message) process.on('message', () => {});
}

/** Makes each write to a pipe return only when all of it is written. */
export function makeBlocking(output: NodeJS.WriteStream): void {
  Reflect.get(output, '_handle').setBlocking(true);
}
