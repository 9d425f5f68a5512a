import type { Socket } from 'node:net';
import { pathToFileURL } from 'node:url';
import { importModule, nameOrigins, restoreAttributes } from '@taskvisor/bundle';
import type { AgentOrder, AgentSettings, AgentSetup } from '@taskvisor/control';
import type { OpenStore } from '@taskvisor/core';
import { serveAgent } from '@taskvisor/core';
import { die, takeOverProcess } from '@taskvisor/process';
import { protocolMismatch, ResumableTransport, streamTransport, VISOR_PROTOCOL } from '@taskvisor/wire';
import { answer } from '../links/dial.js';
import type { MeshPlan } from '../links/mesh-plan.js';
import { explain } from './explanations.js';
import { watchMissingPackages } from './missing-packages.js';
import { explainByOrigin } from './origin-hints.js';
import { ProcessMesh } from './process-mesh.js';

type Setup = AgentSetup & { key: Uint8Array; mesh: ProcessMesh; origin: AgentSettings['origin'] };

/** The main function of an agent's process, which a visor has started. */
export function serveProcess(openStore: OpenStore): void {
  const cwd = process.cwd();
  const sockets = new Map<number, { socket: Socket; from: number }>();
  let setup: Setup | undefined;
  let transport: ResumableTransport | undefined;

  const explainHere = (error: Error): void => {
    if (setup === undefined) return;
    explainByOrigin(error, setup.node, setup.origin);
    explain(error, { ...setup, cwd });
    nameOrigins(error);
  };
  const { scoreboard, memoryMb, printedBytes, crash } = takeOverProcess({
    explain: explainHere,
    message: (order, socket) => obey(order as AgentOrder, socket as Socket | undefined),
  });

  const link = async (socket: Socket, { key, mesh, root, entry, program, nodeToken }: Setup) => {
    const pipe = await answer(socket, key).catch(() => undefined);
    if (pipe === undefined) return;
    if (transport) return transport.resume(streamTransport(pipe));
    // The master dials again. If it never does, the visor ends the job.
    transport = new ResumableTransport(streamTransport(pipe), { broken() {}, closed: () => die({ kind: 'unlinked' }) });
    serveAgent({
      transport,
      scoreboard,
      memoryMb,
      entry,
      loadProgram: () => restoreAttributes(root).then(() => importModule(pathToFileURL(program).href)),
      printedBytes,
      openStore: () => openStore({ kind: 'cluster', token: nodeToken }),
      joinMesh: (plan, events) => mesh.join(plan as MeshPlan, events),
      explain: explainHere,
    });
  };

  const obey = (order: AgentOrder, socket: Socket | undefined) => {
    if (order.type === 'setup') {
      if (order.protocol !== VISOR_PROTOCOL) throw protocolMismatch('The visor', order.protocol, VISOR_PROTOCOL);
      const key = Buffer.from(order.meshKey, 'base64');
      const { env, origin } = JSON.parse(order.brief) as AgentSettings;
      setup = { ...order, key, origin, mesh: new ProcessMesh(key, order.visor) };
      watchMissingPackages(order);
      Object.assign(process.env, env);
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
}
