import { Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { importSource } from '@taskvisor/bundle';
import type { OpenStore } from '@taskvisor/core';
import { serveAgent } from '@taskvisor/core';
import { CHANNEL_FD, takeOverProcess } from '@taskvisor/process';
import { streamTransport } from '@taskvisor/wire';
import { SocketMesh } from './socket-mesh.js';

/** The main function of an agent's process, which a local master has started. The program comes on stdin. */
export function serveChild(openStore: OpenStore): void {
  const [id, folder, entry] = process.argv.slice(2) as [string, string, string];
  const explain = (): void => {};
  const { scoreboard, memoryMb, printedBytes, crash } = takeOverProcess({ explain, folder });
  const mesh = new SocketMesh(Number(id), folder, crash);
  serveAgent({
    transport: streamTransport(new Socket({ fd: CHANNEL_FD, readable: true, writable: true })),
    scoreboard,
    memoryMb,
    entry,
    loadProgram: async () => importSource(await text(process.stdin), folder),
    printedBytes,
    openStore: ({ storeFolder }) => openStore({ kind: 'local', folder: storeFolder as string }),
    joinMesh: (_plan, events) => mesh.join(events),
    explain,
  });
}
