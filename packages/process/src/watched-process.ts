import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { OutputStream } from '@taskvisor/base';
import { startAwakeTimer } from '@taskvisor/base';
import { SilenceWatch } from '@taskvisor/wire';
import type { ProcessExit } from './agent-exit.js';
import { OutputWindow } from './output-window.js';
import { EXIT_NOTE_FD, MAX_EXIT_NOTE_BYTES, WATCHDOG_FD } from './pipes.js';
import { stackFlags } from './stack-size.js';

const MAX_LINE_LENGTH = 64 * 1024;
const MAX_UNREAD_QUESTION_BYTES = 4 * 1024 * 1024;
// A child that left the process group can hold the pipes open for ever. This is time enough to empty them.
const DRAIN_MS = 200;
// On a crowded node a process is slow to start, and even a watchdog may wait for its turn.
const START_FACTOR = 3;
const MIN_SILENCE_MS = 3000;

export interface ProcessPlan {
  /** The script and its arguments. */
  args: string[];
  cwd?: string | undefined;
  env: Record<string, string>;
  memoryMb: number | undefined;
  /** Default: Node's own. */
  stackKb?: number | undefined;
  silenceMs: number;
  stdin: 'ignore' | 'pipe';
  /** What is on `CHANNEL_FD`. */
  channel: 'ipc' | 'pipe';
}

export interface ProcessEvents {
  printed(stream: OutputStream, chunk: Uint8Array): void;
  answered(text: string): void;
  /** Either this or `failed` comes, once and last. */
  ended(exit: ProcessExit): void;
  failed(error: Error): void;
}

/** One agent's process group as its parent sees it: its output, its watchdog and its exit note. */
export class WatchedProcess {
  readonly child: ChildProcess;
  private readonly output: OutputWindow | undefined;
  private readonly watchdog: Socket | undefined;
  private wasKilled = false;

  constructor({ args, cwd, env, memoryMb, stackKb, silenceMs, stdin, channel }: ProcessPlan, events: ProcessEvents) {
    // The limit on memory is first, where agents of every version look for it.
    const flags = memoryMb === undefined ? [] : [`--max-old-space-size=${Math.ceil(memoryMb)}`];
    const child = spawn(process.execPath, [...flags, ...stackFlags(stackKb), ...args], {
      cwd,
      env,
      detached: true,
      windowsHide: true,
      stdio: [stdin, 'pipe', 'pipe', channel, 'pipe', 'pipe'],
    });
    this.child = child;
    child.on('error', (error) => child.pid === undefined && events.failed(error));
    if (child.pid === undefined) return;

    const pipes = [1, 2, WATCHDOG_FD, EXIT_NOTE_FD].map((fd) => child.stdio.at(fd) as Socket);
    const [stdout, stderr, watchdog, exitNotePipe] = pipes as [Socket, Socket, Socket, Socket];
    for (const pipe of pipes) pipe.on('error', () => pipe.destroy());
    const emptied = Promise.all(pipes.map((pipe) => new Promise((resolve) => pipe.once('close', resolve))));
    this.output = new OutputWindow({ stdout, stderr }, events.printed);
    this.watchdog = watchdog;
    readLines(watchdog, (line) => line !== '' && events.answered(line));
    let frozen = false;
    const stopWatching = watchHeartbeat(watchdog, silenceMs, () => {
      frozen = true;
      killGroup(child);
    });
    let lastWords = '';
    exitNotePipe.setEncoding('utf8').on('data', (text: string) => {
      if (lastWords.length < MAX_EXIT_NOTE_BYTES) lastWords += text;
    });

    child.once('exit', async (code, signal) => {
      const killed = this.wasKilled;
      stopWatching();
      killGroup(child);
      this.output?.drain();
      const cancelTimer = startAwakeTimer(DRAIN_MS, () => {
        for (const pipe of pipes) pipe.destroy();
      });
      await emptied;
      cancelTimer();
      events.ended({ code, signal, killed, frozen, lastWords });
    });
  }

  ask(text: string): void {
    if (!this.watchdog?.writable) return;
    if (this.watchdog.writableLength > MAX_UNREAD_QUESTION_BYTES) killGroup(this.child);
    else this.watchdog.write(`${text}\n`);
  }

  /** Has the process end itself if this one freezes for well over the limit. Not for a parent that may be busy. */
  endWhenOrphaned(silenceMs: number): void {
    this.ask(String(Math.ceil(2 * Math.max(silenceMs, MIN_SILENCE_MS))));
  }

  shown(bytes: number): void {
    this.output?.credit(bytes);
  }

  kill(): void {
    // Once it has been reaped, its id may be another's.
    if (this.child.exitCode !== null || this.child.signalCode !== null) return;
    this.wasKilled = true;
    killGroup(this.child);
  }
}

/** Kills a process that leads a group, and all its children that are still in it. */
export function killGroup(child: ChildProcess): void {
  if (child.pid === undefined) return;
  try {
    process.kill(-child.pid, 'SIGKILL');
  } catch {
    // The group is empty, or the platform has none.
    child.kill('SIGKILL');
  }
}

/** A watchdog answers an empty line with one, however busy its agent is. Returns how to stop asking. */
function watchHeartbeat(watchdog: Socket, silenceMs: number, silent: () => void): () => void {
  const actions = { ping: () => watchdog.writable && watchdog.write('\n'), silent };
  const limitMs = Math.max(silenceMs, MIN_SILENCE_MS);
  let watch = new SilenceWatch(START_FACTOR * limitMs, actions);
  const begin = () => {
    watch.stop();
    watch = new SilenceWatch(limitMs, actions);
  };
  watchdog.once('data', begin).on('data', () => watch.heard());
  actions.ping();
  return () => {
    watchdog.off('data', begin);
    watch.stop();
  };
}

function readLines(pipe: Socket, onLine: (line: string) => void): void {
  let unfinished = '';
  pipe.setEncoding('utf8').on('data', (text: string) => {
    const lines = (unfinished + text).split('\n');
    unfinished = (lines.pop() ?? '').slice(0, MAX_LINE_LENGTH);
    for (const line of lines) onLine(line);
  });
}
