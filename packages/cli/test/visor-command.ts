import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';
import { freePort, isRunning } from '../../e2e/test/cluster/rig.js';

const CLI_FILE = fileURLToPath(new URL('../../../dist/cli.cjs', import.meta.url));

export const LOOPBACK = ['--bind', '127.0.0.1', '--port', '0'];

/** The built `visor` command with a `VISOR_HOME` of its own. All that it starts ends with the test. */
export function visorCommand() {
  const home = mkdtempSync(join(tmpdir(), 'visor-test-'));
  onTestFinished(() => rmSync(home, { recursive: true }));

  function start(args: string[], { env = {}, prefix = [] } = {}) {
    const [program, ...rest] = [...prefix, process.execPath, CLI_FILE, ...args];
    const child = spawn(program, rest, { env: { ...process.env, VISOR_CLUSTER: '', VISOR_HOME: home, ...env } });
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        output[stream] += text;
      });
    }
    const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
    function stop(signal = 'SIGTERM') {
      child.kill(signal);
      child.kill('SIGCONT');
      return ended;
    }
    onTestFinished(() => stop());
    return { pid: child.pid, output, ended, stop };
  }

  /** Starts a daemon, and waits for its line of JSON or, without --json, for it to say that it is ready. */
  async function daemon(args: string[], options?) {
    const started = start(args, options);
    const { output } = started;
    const isJson = args.includes('--json');
    const isReady = () => (isJson ? output.stdout.endsWith('\n') : /Node .* is ready/.test(output.stderr));
    await eventually(() => expect(isReady(), output.stderr).toBe(true));
    return { ...started, ...(isJson ? JSON.parse(output.stdout) : {}) };
  }

  const run = (args: string[], options?) => start(args, options).ended;
  // Some tests start NATS again on its port.
  let natsPort;
  return {
    home,
    start,
    run,
    daemon,
    async init(...flags: string[]) {
      natsPort ??= await freePort();
      return daemon(['init', '--json', ...LOOPBACK, '--nats-port', `${natsPort}`, ...flags]);
    },
    /** Without what changes from moment to moment. */
    nodes: async (...flags: string[]) =>
      JSON.parse((await run(['nodes', '--json', ...flags])).stdout).map(({ load, address, ...steady }) => steady),
  };
}

/** A failure is one line on stderr, and nothing on stdout. */
export function expectFailure(result, code: number, text: string): void {
  expect(result).toEqual({ code, stdout: '', stderr: expect.stringMatching(/^visor: .*\n$/) });
  expect(result.stderr).toContain(text);
}

export function eventually(check: () => unknown) {
  return vi.waitFor(check, { timeout: 90_000, interval: 25 });
}

/** The live processes of this machine. */
export function processes() {
  const lines = execFileSync('ps', ['-Awwo', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' }).trim().split('\n');
  return lines
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith('Z'))
    .map(([pid, parent, , ...args]) => ({ pid: Number(pid), parent: Number(parent), args: args.join(' ') }));
}

export function untilEnded(pids: number[]) {
  return eventually(() => expect(pids.filter(isRunning)).toEqual([]));
}

export async function occupyPort(): Promise<string> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return String(server.address().port);
}
