import { Socket } from 'node:net';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { importModule, importSource } from '@taskvisor/bundle';
import type { OpenStore } from '@taskvisor/core';
import { serveAgent } from '@taskvisor/core';
import { CHANNEL_FD, takeOverProcess } from '@taskvisor/process';
import { streamTransport } from '@taskvisor/wire';
import type { RehearsedCopy } from '../agent-kind.js';
import { hideProject } from '../rehearsal/hidden-project.js';
import { SocketMesh } from './socket-mesh.js';

/** How an agent on a node tells of what it lacks. */
interface NodeHints {
  explainOnNode(error: Error, site: { node: string; root: string; cwd: string }): void;
  watchMissingPackages(site: { node: string; root: string }): void;
}

/**
 * The main function of an agent's process, which a local master has started. The program comes on stdin, unless this
 * is a rehearsal.
 */
export function serveChild(openStore: OpenStore, { explainOnNode, watchMissingPackages }: NodeHints): void {
  const [id, folder, entry, copyText] = process.argv.slice(2) as [string, string, string, string?];
  const copy: RehearsedCopy | undefined = copyText === undefined ? undefined : JSON.parse(copyText);
  const explain = (error: Error): void =>
    copy && explainOnNode(error, { node: 'local', root: copy.root, cwd: copy.cwd });
  if (copy) watchMissingPackages({ node: 'local', root: copy.root });
  if (copy?.project !== undefined) hideProject(copy.project, copy.spared);
  const { scoreboard, memoryMb, printedBytes, crash } = takeOverProcess({ explain, folder });
  const mesh = new SocketMesh(Number(id), folder, crash);
  serveAgent({
    transport: streamTransport(new Socket({ fd: CHANNEL_FD, readable: true, writable: true })),
    scoreboard,
    memoryMb,
    entry,
    loadProgram: async () =>
      copy ? importModule(pathToFileURL(copy.program).href) : importSource(await text(process.stdin), folder),
    printedBytes,
    openStore: ({ storeFolder }) => openStore({ kind: 'local', folder: storeFolder as string }),
    joinMesh: (_plan, events) => mesh.join(events),
    explain,
  });
}
