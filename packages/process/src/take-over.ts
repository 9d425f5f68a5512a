import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { openInternal } from '@taskvisor/base';
import { encode, sendableError } from '@taskvisor/wire';
import { die } from './exit-note.js';
import { MAX_EXIT_NOTE_BYTES } from './pipes.js';
import { hookProcess, makeBlocking } from './process-hooks.js';
import { Scoreboard } from './scoreboard.js';

const MAX_TEXT_LENGTH = 16 * 1024;

export interface TakeOverOptions {
  /** Adds what the host knows to an uncaught error. */
  explain(error: Error): void;
  /** Gets what comes on Node's channel, which the program then never sees. */
  message?(...args: unknown[]): void;
  /** The parent's, to be removed if the parent dies. */
  folder?: string;
}

export interface TakenOver {
  scoreboard: Scoreboard;
  /** As its parent set it. */
  memoryMb: number | undefined;
  printedBytes(): number;
  /** Ends the process as an uncaught throw does. */
  crash(thrown: unknown): void;
}

/** Readies this process to be an agent: starts its watchdog, and reports to the parent how it ends. */
export function takeOverProcess({ explain, message, folder }: TakeOverOptions): TakenOver {
  const scoreboard = new Scoreboard();
  const outputs = [process.stdout, process.stderr];
  const crash = (thrown: unknown): void => {
    if (thrown instanceof Error) explain(thrown);
    die({ kind: 'threw', error: encodeThrown(thrown), culprit: scoreboard.culprit() }, folder);
  };

  hookProcess({
    message,
    uncaught: crash,
    exit: (code) => die({ kind: 'exited', code, culprit: scoreboard.culprit() }, folder),
  });
  // To the program, it looks like a process that nobody forked.
  Reflect.deleteProperty(process, 'send');

  // What is written is then with the parent at once, even if the next thing is a SIGKILL.
  for (const output of outputs) makeBlocking(output);
  process.setSourceMapsEnabled(true);
  startWatchdog(scoreboard, folder).on('error', crash);
  const limit = /^--max-old-space-size=(\d+)$/.exec(process.execArgv[0] ?? '')?.[1];
  // As in a thread. A Worker refuses these flags, and libraries hand it this list.
  process.execArgv.length = 0;
  const printedBytes = (): number => outputs.reduce((sum, output) => sum + output.bytesWritten, 0);
  return { scoreboard, memoryMb: limit === undefined ? undefined : Number(limit), crash, printedBytes };
}

/** Starts the thread that answers the parent, and ends the process group if the parent is gone. */
export function startWatchdog({ buffer } = new Scoreboard(), folder?: string): Worker {
  const options = { workerData: { buffer, folder }, execArgv: [], env: {} };
  return openInternal(() => new Worker(join(__dirname, 'watchdog.cjs'), options));
}

function encodeThrown(thrown: unknown): string {
  const error = sendableError(thrown);
  const whole = Buffer.from(encode(error)).toString('base64');
  if (whole.length < MAX_EXIT_NOTE_BYTES / 2) return whole;
  const short = new Error(error.message.slice(0, MAX_TEXT_LENGTH));
  short.stack = error.stack?.slice(-MAX_TEXT_LENGTH);
  return Buffer.from(encode(short)).toString('base64');
}
