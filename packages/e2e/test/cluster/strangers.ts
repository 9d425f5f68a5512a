import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { buildProgram, packProgram } from '@taskvisor/bundle';
import { openClusterJob } from '@taskvisor/cluster';
import { openControlPlane, parseToken } from '@taskvisor/control';
import { encode, Link, readAnswer } from '@taskvisor/wire';
import { expect, onTestFinished } from 'vitest';
import { Connection } from '../../../control/src/nats/connection.js';
import { gatedLoop, SUM_OF_SQUARES } from './programs.js';
import { ROOT, temporaryFolder, until } from './rig.js';

/** Starts a loop on one agent and holds it half-way. `finish` lets it go on, and checks that nothing disturbed it. */
export async function holdJob(rig, flags = []) {
  const gate = join(rig.folder, 'gate');
  const master = rig.run(gatedLoop(gate), { flags: ['--agents=1', ...flags] });
  await master.until(() => master.stdout.endsWith('\n'));
  const waiting = master.stdout;
  return {
    async finish() {
      writeFileSync(gate, '');
      const code = await master.ended;
      expect([code, master.stdout, master.stderr]).toEqual([0, `${waiting}sum ${SUM_OF_SQUARES}\n`, '']);
    },
  };
}

export async function planeFor(token, options?) {
  const plane = await openControlPlane(typeof token === 'string' ? parseToken(token) : token, options);
  onTestFinished(() => plane.close());
  return plane;
}

export async function connectionFor(token) {
  const connection = await Connection.open(token);
  onTestFinished(() => connection.close());
  return connection;
}

export async function pack(source) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'program.mjs'), source);
  return packProgram(await buildProgram({ entry: join(cwd, 'program.mjs'), runtimeDir: ROOT }), { files: [], cwd });
}

/** Runs agent 1 of a job whose master is this process. Resolves once the agent has printed something, or ended. */
export async function startAgent(cluster, shipment, node = 'node-1') {
  const access = { cluster: cluster.token, program: 'program.mjs', shipment: Promise.resolve(shipment) };
  const { launcher } = await openClusterJob({ access, env: {}, silenceMs: 15_000, runtimeDir: ROOT });
  onTestFinished(() => launcher.close());
  const agent = { printed: '', exit: undefined, launcher };
  launcher.launch(1, node, {
    linked(transport) {
      const hello = { id: 1, node: { name: node }, args: [], logLevel: 'info' };
      new Link(transport, { message() {}, closed() {} }).post(0, ['hello'], encode(hello));
    },
    printed(_, chunk) {
      agent.printed += Buffer.from(chunk);
    },
    ended(exit) {
      agent.exit = exit;
    },
  });
  await until(() => agent.printed || agent.exit);
  return agent;
}

/** A connection to a port of this machine. A reset is one way to be dropped, so it is no error. */
export function call(port) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  return socket;
}

export const closed = (socket) => new Promise((resolve) => socket.resume().once('close', resolve));

/** What a visor says to a preamble. */
export function knock(pipe, preamble) {
  pipe.write(preamble);
  return readAnswer(pipe)
    .then(
      () => 'welcome',
      (error) => error.code,
    )
    .finally(() => pipe.destroy());
}

/** Serves a free port of 127.0.0.1 until the test ends. */
export async function serve(accept) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => {}));
    accept(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const dropAll = () => {
    for (const socket of sockets.splice(0)) socket.destroy();
  };
  onTestFinished(() => {
    server.close();
    dropAll();
  });
  return { port: server.address().port, dropAll };
}

/** Joins `near` to a port of this machine, and adds the chunks of each direction to `capture`. */
export function forward(near, port, capture = []) {
  const far = connect(port, '127.0.0.1').on('error', () => {});
  for (const [from, to] of [
    [near, far],
    [far, near],
  ]) {
    const chunks = [];
    capture.push(chunks);
    from.on('data', (chunk) => chunks.push(chunk)).on('close', () => to.end());
    from.pipe(to);
  }
}
