import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { Place, serveAgent } from '@taskvisor/core';
import {
  encode,
  protocolMismatch,
  ResumableTransport,
  sendableError,
  streamTransport,
  VISOR_PROTOCOL,
} from '@taskvisor/wire';
import { answer } from '../job/dial.js';
import type { MeshPlan } from '../job/mesh-plan.js';
import { explain } from './explanations.js';
import { die } from './last-words.js';
import { ProcessMesh } from './process-mesh.js';
import { type AgentOrder, type AgentSetup, type Brief, MAX_LAST_WORDS_BYTES } from './visor-pipes.js';

const MAX_TEXT_LENGTH = 16 * 1024;

type Setup = AgentSetup & { key: Uint8Array; mesh: ProcessMesh };

/** The whole life of an agent's process, which a visor has started. */
export function serveProcess(): void {
  const place = new Place();
  const cwd = process.cwd();
  const sockets = new Map<number, { socket: Socket; from: number }>();
  const outputs = [process.stdout, process.stderr];
  let setup: Setup | undefined;
  let transport: ResumableTransport | undefined;

  const explainHere = (error: Error) => setup && explain(error, { ...setup, cwd });
  const crash = (thrown: unknown) => {
    if (thrown instanceof Error) explainHere(thrown);
    die({ kind: 'threw', error: encodeThrown(thrown), culprit: place.culprit() });
  };

  const link = async (socket: Socket, { key, mesh, entry, program }: Setup) => {
    const pipe = await answer(socket, key).catch(() => undefined);
    if (pipe === undefined) return;
    if (transport) return transport.resume(streamTransport(pipe));
    // The master dials again. If it never does, the visor ends the job.
    transport = new ResumableTransport(streamTransport(pipe), { broken() {}, closed: () => die({ kind: 'unlinked' }) });
    serveAgent({
      transport,
      place,
      entry,
      loadProgram: () => import(pathToFileURL(program).href),
      printedBytes: () => outputs.reduce((sum, output) => sum + output.bytesWritten, 0),
      joinMesh: (plan, events) => mesh.join(plan as MeshPlan, events),
      explain: explainHere,
    });
  };

  const obey = (order: AgentOrder, socket: Socket | undefined) => {
    if (order.type === 'setup') {
      if (order.protocol !== VISOR_PROTOCOL) throw protocolMismatch('The visor', order.protocol, VISOR_PROTOCOL);
      const key = Buffer.from(order.meshKey, 'base64');
      setup = { ...order, key, mesh: new ProcessMesh(key, order.visor) };
      Object.assign(process.env, (JSON.parse(order.brief) as Brief).env);
    } else if (order.type === 'socket' && socket !== undefined) {
      sockets.set(order.id, { socket: socket.on('error', () => socket.destroy()), from: order.from });
    } else if (order.type === 'released') {
      const caller = sockets.get(order.id);
      sockets.delete(order.id);
      if (caller === undefined || setup === undefined) caller?.socket.destroy();
      else if (caller.from === 0) link(caller.socket, setup).catch(crash);
      else setup.mesh.take(caller.socket, caller.from);
    }
  };

  // What is written is then with the visor at once, even if the next thing is a SIGKILL.
  for (const output of outputs) Reflect.get(output, '_handle').setBlocking(true);
  process.setSourceMapsEnabled(true);
  takeOverProcessEvents({ obey, crash, exit: (code) => die({ kind: 'exited', code, culprit: place.culprit() }) });
  startWatchdog(place).on('error', crash);
}

/** Starts the thread that answers the visor, and ends the process group if the visor is gone. */
export function startWatchdog(place = new Place()): Worker {
  return new Worker(join(__dirname, 'watchdog.cjs'), { workerData: place.buffer, execArgv: [], env: {} });
}

/** Makes the process look to the program like one that nobody forked, and has the last word on how it ends. */
function takeOverProcessEvents(on: {
  obey(order: AgentOrder, socket: Socket | undefined): void;
  crash(thrown: unknown): void;
  exit(code: number): void;
}): void {
  const events: EventEmitter = process;
  const emit = events.emit.bind(events);
  events.emit = (name: string | symbol, ...args: unknown[]) => {
    if (name === 'message') {
      on.obey(args[0] as AgentOrder, args[1] as Socket | undefined);
      return true;
    }
    try {
      const wasHeard = emit(name, ...args);
      // An unhandled rejection comes this way too. A program that listens for them itself goes on.
      if (name === 'uncaughtException' && !wasHeard) on.crash(args[0]);
      return wasHeard;
    } finally {
      if (name === 'exit') on.exit(Number(process.exitCode ?? args[0]));
    }
  };
  // Node holds messages back while nobody listens.
  process.on('message', () => {});
  Reflect.deleteProperty(process, 'send');
}

function encodeThrown(thrown: unknown): string {
  const error = sendableError(thrown);
  const whole = Buffer.from(encode(error)).toString('base64');
  if (whole.length < MAX_LAST_WORDS_BYTES / 2) return whole;
  const short = new Error(error.message.slice(0, MAX_TEXT_LENGTH));
  short.stack = error.stack?.slice(-MAX_TEXT_LENGTH);
  return Buffer.from(encode(short)).toString('base64');
}
