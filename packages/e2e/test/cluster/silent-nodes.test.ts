import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { rigOn, until } from './rig.js';

// Calls onEachNode for each line of its input, which is a `where`.
const ROLL_CALL = `
import { createInterface } from 'node:readline';
import { main, task } from 'taskvisor';
const here = task('here', () => {});
main(async (cluster) => {
  for await (const line of createInterface({ input: process.stdin })) {
    const { results, failures } = await cluster.onEachNode(here, 0, { where: JSON.parse(line) });
    const failed = Object.fromEntries(failures.map(({ node, error }) => [node, error.message]));
    console.log(JSON.stringify({ ran: results.map(({ node }) => node), failed }));
  }
});`;

async function start(options) {
  const cluster = await startDevCluster({ cpus: 1, ...options });
  onTestFinished(() => cluster.stop());
  const rig = rigOn(cluster);
  return {
    ...rig,
    async operate(name, ...args) {
      const command = rig.visor([name, '--cluster=token', ...args]);
      return { code: await command.ended, stdout: command.stdout, stderr: command.stderr };
    },
    signal(name, signal) {
      const { pid } = cluster.nodes.find((node) => node.name === name);
      process.kill(pid, signal);
      if (signal === 'SIGSTOP') onTestFinished(() => process.kill(pid, 'SIGCONT'));
      else if (signal !== 'SIGCONT') return until(() => cluster.log().match(`${name} .*not started again`));
    },
  };
}

function rollCallOn(rig, flags = []) {
  const master = rig.run(ROLL_CALL, { flags });
  const lines = () => master.stdout.split('\n').slice(0, -1);
  async function call(where = {}) {
    const count = lines().length;
    master.child.stdin.write(`${JSON.stringify(where)}\n`);
    await master.until(() => lines().length > count);
    return JSON.parse(lines().at(-1));
  }
  return { master, call };
}

test('a frozen and a crashed node are named everywhere, and one that was stopped nowhere', async () => {
  const rig = await start({ nodes: 4, regions: ['eu', 'eu', 'us', 'asia'] });
  await Promise.all([rig.signal('node-3', 'SIGKILL'), rig.signal('node-4', 'SIGTERM')]);
  rig.signal('node-2', 'SIGSTOP');
  const frozen = expect.stringContaining('Node node-2 does not answer: its visor ');
  const crashed = expect.stringMatching(/Node node-3 does not answer: its visor has crashed.*"visor forget node-3"/);

  const { master, call } = rollCallOn(rig, ['--strict']);
  expect(await call()).toEqual({ ran: ['node-1'], failed: { 'node-2': frozen, 'node-3': crashed } });
  expect(await call({ name: 'node-2' })).toEqual({ ran: [], failed: { 'node-2': frozen } });
  expect(await call({ name: ['node-1', 'node-3'] })).toEqual({ ran: ['node-1'], failed: { 'node-3': crashed } });
  await until(async () => (await rig.operate('ps')).stdout.includes('6/6 100%, 4 failed'));

  const [table, json, all] = await Promise.all(
    [[], ['--json'], ['--json', '--all']].map((flags) => rig.operate('nodes', ...flags)),
  );
  expect(table.stdout.match(/^node-\d +\w+/gm)).toEqual(['node-1  ready', 'node-2  silent', 'node-3  silent']);
  expect(JSON.parse(json.stdout).map(({ name }) => name)).toEqual(['node-1']);
  expect([json.code, ...json.stderr.trim().split('\n')]).toEqual([0, frozen, crashed]);
  expect(JSON.parse(all.stdout)).toMatchObject([
    { name: 'node-1', state: 'ready' },
    { name: 'node-2', state: 'silent', problem: frozen },
    { name: 'node-3', state: 'silent', problem: crashed, region: 'us' },
  ]);

  const site = createServer((_, response) => response.end());
  await once(site.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void site.close());
  const latency = (...flags) =>
    rig.operate('latency', '--json', '--rounds=1', ...flags, `http://127.0.0.1:${site.address().port}/`);
  const [check, byRegion, byNode] = await Promise.all([rig.operate('check'), latency(), latency('--each-node')]);
  for (const said of [check.stdout, byRegion.stderr]) expect([said, said]).toEqual([frozen, crashed]);
  expect(check.code).toBe(1);
  expect(check.stdout).not.toMatch(/Every link is direct|open TCP|node-4/);
  const rowsOf = ({ stdout }) => JSON.parse(stdout).map(({ region, node, error }) => `${region} ${node} ${error}`);
  expect(rowsOf(byRegion)).toEqual(['eu node-1 null', 'us null REGION_DOWN']);
  expect(rowsOf(byNode)).toEqual(['eu node-1 null', 'eu node-2 NODE_DOWN', 'us node-3 NODE_DOWN']);

  for (const flags of [['--where=name=node-3'], ['--where=name=node-3', '--detach']]) {
    expect(await rig.operate('run', ...flags, 'program.ts')).toMatchObject({ code: 1, stderr: crashed });
  }

  // The job that has run all along follows what becomes of the two.
  expect(await rig.operate('forget', 'node-3', 'node-1')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('which node-1 is not. Those that do not answer: node-2, node-3.'),
  });
  rig.signal('node-2', 'SIGCONT');
  expect((await rig.operate('forget', 'node-3')).code).toBe(0);
  await until(async () => Object.keys((await call()).failed).length === 0);
  expect((await call()).ran).toEqual(['node-1', 'node-2']);
  expect(await rig.operate('nodes')).toMatchObject({ stdout: expect.not.stringContaining('silent'), stderr: '' });
  master.child.stdin.end();
  expect(await master.ended).toBe(1);
});

test('a job goes on missing a node that crashed under it, but not one that was stopped or drained', async () => {
  const rig = await start({ nodes: 5 });
  const { call } = rollCallOn(rig);
  expect((await call({ name: ['node-1', 'node-2', 'node-3'] })).ran).toHaveLength(3);
  await rig.operate('drain', 'node-5');
  await Promise.all([rig.signal('node-2', 'SIGKILL'), rig.signal('node-3', 'SIGINT'), rig.signal('node-4', 'SIGINT')]);
  await until(async () => `${Object.keys((await call()).failed)}` === 'node-2');
  await rig.signal('node-5', 'SIGKILL');
  const expected = { ran: ['node-1'], failed: { 'node-2': expect.stringContaining('Node node-2 was lost') } };
  expect(await call()).toEqual(expected);
  expect(await call()).toEqual(expected);
  const later = rollCallOn(rig);
  expect(await later.call()).toEqual({ ran: ['node-1'], failed: { 'node-2': expect.stringContaining('crashed') } });

  await rig.signal('node-1', 'SIGTERM');
  expect(await rig.operate('run', 'program.ts')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('No node can take the job. Node node-2 does not answer'),
  });
});
