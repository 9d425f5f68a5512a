import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openControlPlane } from '../../../control/src/compose/control-plane.js';
import { startReaper } from '../../src/processes/reaper.js';
import { findNatsServer } from '../../src/server/nats-binary.js';
import { isOlder, natsVersion } from '../../src/server/nats-version.js';
import { startServer } from '../../src/server/server.js';
import { blockFiles, blocksFolder, markedVersion, numbersIn, streamFolders } from '../../src/server/store-files.js';

test('nats-server lays out its store as the visor reads it', async () => {
  const [folder, program, reaper] = [mkdtempSync(join(tmpdir(), 'visor-test-')), findNatsServer(), startReaper()];
  onTestFinished(async () => {
    await reaper.close();
    rmSync(folder, { recursive: true });
  });
  const server = await startServer({ program, folder, bind: '127.0.0.1', port: 0, reaper, log() {} });
  try {
    const plane = await openControlPlane(server.localTokens.token);
    await plane.code.put('digest', [Buffer.alloc(10)]).finally(plane.close);
  } finally {
    await server.close();
  }

  const version = await natsVersion(program);
  const streams = streamFolders(folder);
  expect(markedVersion(streams)).toBe(['2.11', '2.10'].find((since) => !isOlder(version, since)));
  const blocks = streams.map(blocksFolder);
  expect(blocks.flatMap((path) => numbersIn(path, 'blocks'))).toContain(1);
  const expected = blockFiles(1).slice(0, isOlder(version, '2.10') ? 2 : 1);
  expect(blocks.flatMap((path) => readdirSync(path))).toEqual(expect.arrayContaining(expected));
});
