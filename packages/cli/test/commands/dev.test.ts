import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { eventually, expectFailure, processes, untilEnded, visorCommand } from '../visor-command.js';

test('a dev cluster is real processes, and a visor that is killed stays dead', async () => {
  const cluster = await startDevCluster({ nodes: 3, regions: ['eu', 'us'], cpus: 2 });
  onTestFinished(cluster.stop);
  const visor = visorCommand();
  expect(await visor.nodes('--cluster', cluster.token)).toMatchObject(
    ['eu', 'us', 'eu'].map((region, index) => {
      return { name: `node-${index + 1}`, region, labels: {}, cpus: 2, memoryMb: expect.any(Number) };
    }),
  );
  const pids = [cluster.natsPid, ...cluster.nodes.map(({ pid }) => pid)];
  const own = processes().filter(({ pid }) => pids.includes(pid));
  expect(own).toHaveLength(4);
  expect(own.map(({ args }) => args).join()).not.toContain('visor_node_');

  process.kill(cluster.nodes[1].pid, 'SIGKILL');
  await eventually(() => expect(cluster.log()).toContain('node-2 was ended by SIGKILL. It is not started again.'));
  expect(await visor.nodes('--cluster', cluster.token)).toMatchObject([{ name: 'node-1' }, { name: 'node-3' }]);
});

test.each(['SIGINT', 'SIGKILL'])('after %s nothing of a dev cluster is left', async (signal) => {
  const visor = visorCommand();
  const temporary = join(visor.home, 'tmp');
  mkdirSync(temporary);
  const dev = await visor.daemon(['dev', '--json', '--nodes', '1'], { env: { TMPDIR: temporary } });
  expect(await visor.nodes('--cluster', 'dev')).toHaveLength(1);
  const children = processes().filter(({ parent }) => parent === dev.pid);
  expect(children).toHaveLength(3);

  expect((await dev.stop(signal)).code).toBe(signal === 'SIGINT' ? 0 : null);
  await untilEnded(children.map(({ pid }) => pid));
  expect(readdirSync(temporary)).toEqual([]);
  expectFailure(await visor.run(['nodes', '--cluster', 'dev']), 1, 'No cluster is saved as "dev"');
});

test('a later dev cluster keeps the name when an earlier one ends, and may have no nodes', async () => {
  const visor = visorCommand();
  const args = ['dev', '--json', '--nodes', '0'];
  const earlier = await visor.daemon(args);
  await visor.daemon(args);
  await earlier.stop();
  expect(await visor.nodes('--cluster', 'dev')).toEqual([]);
  expect((await visor.run(['nodes', '--cluster', 'dev'])).stderr).toContain('no live nodes');
});
