import { spawn } from 'node:child_process';
import { dirname, join } from 'node:path';
import { startAwakeTimer } from '@taskvisor/base';

const AT_ONCE = 4;
// By itself npm takes over a minute to give up on a registry that is gone.
const ANSWER_MS = 8000;
const DOWNLOAD_MS = 300_000;
const MAX_LOG_CHARACTERS = 64 * 1024;
const ANSWERED = /^npm http fetch GET \d{3} /m;

type Outcome = { kind: 'done' } | { kind: 'silent' } | { kind: 'failed'; reason: string };

/** Downloads packages with the user's own npm, and so with their registry, credentials, proxy and cache. */
export class NpmClient {
  private readonly lanes: Promise<unknown>[] = [];
  private turn = 0;
  private silentUntilMs = 0;

  constructor(private readonly answerMs = ANSWER_MS) {}

  /** Puts the tarball of `name@version` in the folder `into`. An error's message says only why it could not. */
  pack(spec: string, project: string, into: string, signal: AbortSignal): Promise<void> {
    const lane = this.turn++ % AT_ONCE;
    const packing = Promise.allSettled([this.lanes[lane]]).then(() => this.packNow(spec, project, into, signal));
    this.lanes[lane] = packing;
    return packing;
  }

  private async packNow(spec: string, project: string, into: string, signal: AbortSignal): Promise<void> {
    const args = ['pack', spec, `--pack-destination=${into}`];
    // Those that queued behind a silent registry do not wait for it again.
    if (performance.now() >= this.silentUntilMs) {
      // An answer from npm's cache would not show that the registry is there.
      const outcome = await this.run([...args, '--prefer-online', '--no-prefer-offline'], project, signal);
      if (outcome.kind === 'done') return;
      if (outcome.kind === 'failed') throw new Error(outcome.reason);
      this.silentUntilMs = performance.now() + this.answerMs;
    }
    if ((await this.run([...args, '--offline'], project, signal)).kind === 'done') return;
    throw new Error(`npm got no answer from the registry within ${this.answerMs / 1000} s`);
  }

  private run(args: string[], cwd: string, signal: AbortSignal): Promise<Outcome> {
    signal.throwIfAborted();
    const flags = [
      '--ignore-scripts',
      '--no-dry-run',
      '--no-update-notifier',
      '--no-color',
      '--loglevel=http',
      '--fetch-retries=1',
      '--fetch-retry-mintimeout=200',
      // Otherwise npm refuses to run in a project whose devEngines names another package manager.
      '--force',
    ];
    const [command, ...first] = npmCommand();
    const child = spawn(command, [...first, ...args, ...flags], {
      cwd,
      signal,
      killSignal: 'SIGKILL',
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    let log = '';
    let verdict: Outcome | undefined;
    const kill = (): void => void child.kill('SIGKILL');
    process.once('exit', kill);
    const giveUp = (outcome: Outcome): void => {
      verdict ??= outcome;
      kill();
    };
    const cancelSilence = startAwakeTimer(this.answerMs, () => giveUp({ kind: 'silent' }));
    const tooLong = `npm did not finish within ${DOWNLOAD_MS / 60_000} minutes`;
    const cancelLimit = startAwakeTimer(DOWNLOAD_MS, () => giveUp({ kind: 'failed', reason: tooLong }));
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      log = (log + text).slice(-MAX_LOG_CHARACTERS);
      if (ANSWERED.test(log)) cancelSilence();
    });
    return new Promise<Outcome>((resolve) => {
      child.on('error', (error) => resolve({ kind: 'failed', reason: `npm could not be run (${error.message})` }));
      // Where `npm` is a wrapper, its child may outlive it and hold the pipe open.
      child.on('exit', () => verdict && resolve(verdict));
      child.on('close', (code) => resolve(code === 0 ? { kind: 'done' } : { kind: 'failed', reason: reasonIn(log) }));
    }).finally(() => {
      cancelSilence();
      cancelLimit();
      process.off('exit', kill);
      child.stderr.destroy();
    });
  }
}

// On Windows, `npm` is a batch file, which only a shell could run.
function npmCommand(): [string, ...string[]] {
  if (process.platform !== 'win32') return ['npm'];
  return [process.execPath, join(dirname(process.execPath), 'node_modules', 'npm', 'bin', 'npm-cli.js')];
}

function reasonIn(log: string): string {
  const lines = [...log.matchAll(/^npm (?:error|ERR!) (?!code |syscall |errno )(\S.*)/gm)].map(([, text]) => text);
  return `npm said "${(lines[0] ?? log.trim().split('\n').at(-1))?.slice(0, 300)}"`;
}
