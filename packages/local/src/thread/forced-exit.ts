// Uses private behaviour of Node: WASI's `proc_exit` is the C library's `exit`.
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';

const STEP_MS = 400;
const START_MS = 2000;
const SETTLE_MS = 50;

/**
 * Ends this process with an exit code, though a thread is blocked in a system call. `process.exit` would wait for that
 * thread for ever.
 */
export function forceExit(code: number): void {
  // From Node 22.15 on, the process can become another, which has no threads.
  const execve = process.platform === 'win32' ? undefined : Reflect.get(process, 'execve');
  execve?.(process.execPath, [process.execPath, '-e', `process.exitCode = ${code}`], {});

  // The C library's `exit` leaves workers alone, but libuv waits in it for its own pool, on the first call only. So a
  // second thread calls it too. Where the C library makes that one wait as well, a third kills the process.
  const cells = new Int32Array(new SharedArrayBuffer(12));
  startGuard(cells, 0, STEP_MS, `(${EXIT})(require, ${code})`);
  startGuard(cells, 1, 4 * STEP_MS, "() => process.kill(process.pid, 'SIGKILL')");
  const exit = new Function(`return ${EXIT}`)()(createRequire(process.execPath), code);
  for (const guard of [0, 1]) Atomics.wait(cells, guard, 0, START_MS);
  Atomics.store(cells, GO, 1);
  Atomics.notify(cells, GO);
  // `exit` destroys state that all threads share, so ours should be at rest by then.
  for (const guard of [0, 1]) Atomics.wait(cells, guard, 1, START_MS);
  Atomics.wait(cells, GO, 1, SETTLE_MS);
  exit();
}

const GO = 2;

// Gives a function that calls the C library's `exit`, which Node offers only through WASI.
const EXIT = `(require, code) => {
  const wasi = new (require('node:wasi').WASI)({ version: 'preview1', returnOnExit: false });
  wasi.initialize({ exports: { memory: new WebAssembly.Memory({ initial: 1 }) } });
  return () => wasi.wasiImport.proc_exit(code);
}`;

/** Starts a thread that calls the function `action` a while after `GO`. Its cell is 1 once it is ready, 2 after `GO`. */
function startGuard(cells: Int32Array, cell: number, delayMs: number, action: string): void {
  const source = `
    const cells = require('node:worker_threads').workerData;
    const act = ${action};
    Atomics.store(cells, ${cell}, 1);
    Atomics.notify(cells, ${cell});
    Atomics.wait(cells, ${GO}, 0);
    Atomics.store(cells, ${cell}, 2);
    Atomics.notify(cells, ${cell});
    Atomics.wait(cells, ${GO}, 1, ${delayMs});
    act();`;
  new Worker(source, { eval: true, workerData: cells, execArgv: [], env: {} });
}
