import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import {
  type AgentOrder,
  type AgentSetup,
  agentEnvironment,
  LAST_WORDS_FD,
  MAX_LAST_WORDS_BYTES,
  type ProcessExit,
  WATCHDOG_FD,
} from '@taskvisor/cluster';
import { SilenceWatch, startAwakeTimer } from '@taskvisor/wire';
import { killGroup } from '../processes/child.js';
import { AgentOutput } from './agent-output.js';

const MAX_LINE_LENGTH = 64 * 1024;
const MAX_UNREAD_QUESTION_BYTES = 4 * 1024 * 1024;
// A child that left the process group can hold the pipes open for ever. This is time enough to empty them.
const DRAIN_MS = 200;
// On a crowded node a process is slow to start, and even a watchdog may wait for its turn.
const START_FACTOR = 3;
const MIN_SILENCE_MS = 3000;

export interface AgentPlan {
  runtimeDir: string;
  cwd: string;
  memoryMb: number | undefined;
  silenceMs: number;
  setup: AgentSetup;
}

export interface ProcessEvents {
  printed(stream: 'stdout' | 'stderr', chunk: Uint8Array): void;
  answered(text: string): void;
  /** Either this or `failed` comes, once and last. */
  ended(exit: ProcessExit): void;
  failed(error: Error): void;
}

/** One agent's process group, and the pipes to it. */
export class AgentProcess {
  private readonly child: ChildProcess;
  private readonly output: AgentOutput | undefined;
  private readonly watchdog: Socket | undefined;
  private readonly handingOver = new Set<Socket>();
  private lastSocketId = 0;
  private wasKilled = false;

  constructor({ runtimeDir, cwd, memoryMb, silenceMs, setup }: AgentPlan, events: ProcessEvents) {
    const flags = memoryMb === undefined ? [] : [`--max-old-space-size=${Math.ceil(memoryMb)}`];
    const child = spawn(process.execPath, [...flags, join(runtimeDir, 'dist', 'agent.cjs')], {
      cwd,
      env: agentEnvironment({}),
      detached: true,
      windowsHide: true,
      stdio: ['ignore', 'pipe', 'pipe', 'ipc', 'pipe', 'pipe'],
    });
    this.child = child;
    child.on('error', (error) => child.pid === undefined && events.failed(error));
    if (child.pid === undefined) return;

    const pipes = [1, 2, WATCHDOG_FD, LAST_WORDS_FD].map((fd) => child.stdio.at(fd) as Socket);
    const [stdout, stderr, watchdog, lastWordsPipe] = pipes as [Socket, Socket, Socket, Socket];
    for (const pipe of pipes) pipe.on('error', () => pipe.destroy());
    const emptied = Promise.all(pipes.map((pipe) => new Promise((resolve) => pipe.once('close', resolve))));
    this.output = new AgentOutput({ stdout, stderr }, events.printed);
    this.watchdog = watchdog;
    readLines(watchdog, (line) => line !== '' && events.answered(line));
    let frozen = false;
    const stopWatching = watchPulse(watchdog, silenceMs, () => {
      frozen = true;
      killGroup(child);
    });
    let lastWords = '';
    lastWordsPipe.setEncoding('utf8').on('data', (text: string) => {
      if (lastWords.length < MAX_LAST_WORDS_BYTES) lastWords += text;
    });
    guardChannel(child, () => killGroup(this.child));

    child.once('exit', async (code, signal) => {
      const killed = this.wasKilled;
      stopWatching();
      killGroup(this.child);
      for (const socket of this.handingOver) socket.destroy();
      this.output?.drain();
      const cancelTimer = startAwakeTimer(DRAIN_MS, () => {
        for (const pipe of pipes) pipe.destroy();
      });
      await emptied;
      cancelTimer();
      events.ended({ code, signal, killed, frozen, lastWords });
    });
    this.order(setup);
  }

  /** Gives the agent a socket, after which the visor is out of its path. */
  handOver(socket: Socket, from: number): void {
    const id = ++this.lastSocketId;
    const release = () => {
      this.handingOver.delete(socket);
      socket.destroy();
      this.order({ type: 'released', id });
    };
    if (!this.child.connected) return void socket.destroy();
    this.handingOver.add(socket);
    // Node would close the socket only when the agent has confirmed it, and never if the agent died first.
    this.child.send({ type: 'socket', id, from } satisfies AgentOrder, socket, { keepOpen: true }, release);
  }

  ask(text: string): void {
    if (!this.watchdog?.writable) return;
    if (this.watchdog.writableLength > MAX_UNREAD_QUESTION_BYTES) killGroup(this.child);
    else this.watchdog.write(`${text}\n`);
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

  private order(order: AgentOrder): void {
    // A failure means that the agent is gone, which its exit reports.
    if (this.child.connected) this.child.send(order, () => {});
  }
}

/** A watchdog answers an empty line with one, however busy its agent is. Returns how to stop asking. */
function watchPulse(watchdog: Socket, silenceMs: number, silent: () => void): () => void {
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

/**
 * Node parses what a child writes to its channel where no caller can catch the failure, so a stray write to descriptor
 * 3 would end the visor. It offers no public way round that.
 */
function guardChannel(child: ChildProcess, onGarbage: () => void): void {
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
