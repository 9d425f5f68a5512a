import { readlinkSync } from 'node:fs';
import { importSource } from '@taskvisor/bundle';
import type { OpenStore } from '@taskvisor/core';
import { addHints, serveAgent, ThreadGate } from '@taskvisor/core';
import { Scoreboard } from '@taskvisor/process';
import { encode, portTransport, sendableError } from '@taskvisor/wire';
import { markChildren } from './child-marks.js';
import type { ThreadPlan } from './mesh-ports.js';
import { captureOutput } from './output-capture.js';
import { joinThreadMesh } from './thread-mesh.js';
import type { ThreadNote, ThreadOrder } from './thread-order.js';

const USE_PROCESSES = 'Run agents as processes: pass --processes, or set the option "processes: true".';

/** The main function of an agent's thread. It never resolves: the master ends the thread. */
export function serveThread(order: ThreadOrder, openStore: OpenStore): Promise<never> {
  const note = (message: ThreadNote): void => order.notes.postMessage(message);
  try {
    note({ kind: 'started', procFolder: `/proc/${readlinkSync('/proc/thread-self')}` });
  } catch {
    // Only Linux has it.
  }
  process.setSourceMapsEnabled(true);
  process.on('uncaughtExceptionMonitor', (thrown) => {
    const isHandled = process.listenerCount('uncaughtException') > 0;
    if (isHandled) return;
    const error = sendableError(thrown);
    explain(error);
    note({ kind: 'threw', error: encode(error) });
  });
  process.on('exit', (code) => note({ kind: 'exited', code }));
  ThreadGate.adopt(order.gate);
  markChildren(order.mark, note);
  serveAgent({
    transport: portTransport(order.link),
    scoreboard: new Scoreboard(order.scoreboard),
    entry: order.entry,
    memoryMb: order.memoryMb,
    loadProgram: () => importSource(order.source),
    printedBytes: captureOutput(new Int32Array(order.unshown), note),
    openStore: ({ storeFolder }) => openStore({ kind: 'local', folder: storeFolder as string }),
    joinMesh: (plan, events) => joinThreadMesh(order.notes, plan as ThreadPlan, events),
    explain,
  });
  return new Promise(() => {});
}

function explain(thrown: Error): void {
  addHints(thrown, ({ code, message }) => {
    // An addon of the old kind registers itself only the first time that a process loads it. Node's message has its path.
    if (code === 'ERR_DLOPEN_FAILED' && message.includes('did not self-register')) {
      return `This native addon cannot load in more than one thread. ${USE_PROCESSES}`;
    }
    return code === 'ERR_WORKER_UNSUPPORTED_OPERATION' ? USE_PROCESSES : undefined;
  });
}
