import { type SpawnOptions, spawn } from 'node:child_process';
import type { Readable } from 'node:stream';

const STOP_GRACE_MS = 8000;

export interface Child {
  /** 0 if it could not be started. */
  pid: number;
  stderr: Readable;
  ended: Promise<Exit>;
  /** Asks it to end, and kills it if it does not. */
  stop(): Promise<void>;
  kill(): Promise<void>;
}

export type Exit = { code: number | null; signal: string | null } | { error: Error };

/** Starts a process in a group of its own, so that Ctrl-C reaches only its parent, which closes things in order. */
export function startChild(program: string, args: string[], options: Pick<SpawnOptions, 'cwd' | 'env'>): Child {
  // Windows ends the children of a process with it, unless they are detached.
  const detached = process.platform !== 'win32';
  const child = spawn(program, args, { ...options, detached, stdio: ['ignore', 'ignore', 'pipe'] });
  const ended = new Promise<Exit>((resolve) => {
    child.on('error', (error) => resolve({ error }));
    child.once('close', (code, signal) => resolve({ code, signal }));
    // Its last output is worth a short wait, but a grandchild may hold the pipe open for ever.
    child.once('exit', (code, signal) => setTimeout(resolve, 200, { code, signal }).unref());
  });
  async function stop(): Promise<void> {
    // A visor would take SIGTERM as a call to drain.
    child.kill('SIGINT');
    if (detached) child.kill('SIGCONT');
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_GRACE_MS);
    await ended;
    clearTimeout(timer);
  }
  async function kill(): Promise<void> {
    child.kill('SIGKILL');
    await ended;
  }
  return { pid: child.pid ?? 0, stderr: child.stderr, ended, stop, kill };
}

export function describeExit(exit: Exit): string {
  if ('error' in exit) return `could not be run (${exit.error.message})`;
  return exit.signal === null ? `exited with code ${exit.code}` : `was ended by ${exit.signal}`;
}
