import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type DevCluster, startDevCluster } from '../../../testkit/src/dev-cluster.js';
import { gatedLoop, oneTask, SUM_OF_SQUARES } from './programs.js';
import { isRunning, rigOn, startRig, until } from './rig.js';

const SILENCE_MS = 4000;
const impatient = { env: { VISOR_SILENCE_MS: String(SILENCE_MS) } };
/** Holds a thread as a computation does, at no cost. */
const block = (ms) => `Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${ms})`;

// For the tests that leave its daemons running.
let shared: DevCluster;
beforeAll(async () => {
  shared = await startDevCluster({ nodes: 2, cpus: 1 });
});
afterAll(() => shared?.stop());

/** Starts the gated loop, and waits until an agent on each node is in the middle of it. */
async function midLoop(rig, { env, ...program } = {}) {
  const gate = join(rig.folder, 'gate');
  const master = rig.run(gatedLoop(gate, program), { env });
  const waiting = (name) => [...master.stdout.matchAll(new RegExp(`^waiting ${name} (\\d+)$`, 'gm'))].map((m) => +m[1]);
  await master.until(() => rig.nodes.every(({ name }) => waiting(name).length > 0));
  return {
    master,
    waiting,
    async finish() {
      writeFileSync(gate, '');
      expect(await master.ended, master.stderr).toBe(0);
      expect(master.stdout).toContain(`sum ${SUM_OF_SQUARES}\n`);
    },
  };
}

test('SIGKILL of an agent changes no result, and it is replaced', async () => {
  const rig = rigOn(shared);
  const { master, waiting, finish } = await midLoop(rig);
  const { name } = rig.nodes[0];
  process.kill(waiting(name)[0], 'SIGKILL');
  await master.until(() => new Set(waiting(name)).size === 2);
  await finish();
});

test('SIGKILL of a visor changes no result, and its busy agent ends', async () => {
  const rig = await startRig({ nodes: 2 });
  const { waiting, finish } = await midLoop(rig, { wait: block(20) });
  const [victim] = rig.nodes;
  process.kill(victim.pid, 'SIGKILL');
  await until(() => !isRunning(waiting(victim.name)[0]));
  await finish();
});

test.each([
  ['SIGINT', 130],
  ['SIGKILL', 'SIGKILL'],
])('after %s of the master no agent or child is left, and the next job runs', async (signal, ending) => {
  const rig = rigOn(shared);
  const onWait = `console.log('child', spawn('sleep', ['600']).pid, process.cwd());`;
  const { master, waiting } = await midLoop(rig, { onWait, wait: block(20) });
  const children = [...master.stdout.matchAll(/^child (\d+) (.*)$/gm)];
  const pids = [...rig.nodes.flatMap(({ name }) => waiting(name)), ...children.map((match) => +match[1])];
  const folders = children.map((match) => match[2]);
  expect(pids.filter(isRunning)).toHaveLength(4);
  expect(folders.filter(existsSync)).toHaveLength(2);

  master.child.kill(signal);
  expect(await master.ended).toBe(ending);
  await until(() => !pids.some(isRunning) && !folders.some(existsSync));
  expect(await rig.output(oneTask('return 42'))).toBe('42\n');
});

test('tasks and a master that are busy for three times the silence limit lose nothing and run nothing twice', async () => {
  const rig = rigOn(shared);
  const program = `
    import { main, task } from 'taskvisor';
    const hold = () => ${block(3 * SILENCE_MS)};
    const busy = task('busy', (n: number) => { console.log('ran', n); if (n === 0) hold(); });
    main(async (cluster) => {
      let wasBusy = false;
      const onProgress = ({ done }) => { if (done > 0 && !wasBusy) { wasBusy = true; hold(); } };
      const { results, lostNodes } = await cluster.forEach([0, 1, 2, 3], busy, { onProgress });
      console.log(JSON.stringify({ attempts: results.map((result) => result.attempts), lostNodes, wasBusy }));
    });`;
  const lines = (await rig.output(program, impatient)).trim().split('\n');
  expect(JSON.parse(lines.pop())).toEqual({ attempts: [1, 1, 1, 1], lostNodes: [], wasBusy: true });
  expect(lines.sort()).toEqual(['ran 0', 'ran 1', 'ran 2', 'ran 3']);
});

test('a stopped visor is lost after the limit, and joins again when it wakes', async () => {
  const rig = rigOn(shared);
  const program = `
    import { setTimeout as sleep } from 'node:timers/promises';
    import { main, task } from 'taskvisor';
    const pid = task('pid', () => process.pid);
    main(async (cluster) => {
      const report = async () => {
        const { results } = await cluster.onEachNode(pid, 0);
        console.log('pids', results.map((result) => result.node + '=' + result.value).join(' '));
      };
      while ((await cluster.nodes()).length === 1) await sleep(10);
      await report();
      while ((await cluster.nodes()).length === 2) await sleep(10);
      await report();
      while ((await cluster.nodes()).length === 1) await sleep(10);
      await report();
    });`;
  const [victim, other] = rig.nodes;
  const master = rig.run(program, impatient);
  const reports = () => master.stdout.split('\n').slice(0, -1);
  await master.until(() => reports().length === 1);
  const firstAgent = Number(new RegExp(`${victim.name}=(\\d+)`).exec(reports()[0])[1]);

  process.kill(victim.pid, 'SIGSTOP');
  await master.until(() => reports().length === 2).finally(() => process.kill(victim.pid, 'SIGCONT'));
  expect(reports()[1]).toMatch(new RegExp(`^pids ${other.name}=\\d+$`));

  expect(await master.ended, master.stderr).toBe(0);
  expect(reports()[2]).toContain(`${victim.name}=`);
  await until(() => !isRunning(firstAgent));
});

test('the agents of a stopped master end after the limit, and it finishes the loop when it wakes', async () => {
  const rig = rigOn(shared);
  const { master, waiting, finish } = await midLoop(rig, impatient);
  master.child.kill('SIGSTOP');
  const agents = rig.nodes.flatMap(({ name }) => waiting(name));
  await until(() => !agents.some(isRunning)).finally(() => master.child.kill('SIGCONT'));
  await finish();
});

test('a node that joins mid-loop is put to work', async () => {
  const rig = rigOn(shared);
  const { master, waiting, finish } = await midLoop(rig);
  rig.join('latecomer');
  await master.until(() => waiting('latecomer').length > 0);
  await finish();
});

test('without nats-server a loop goes on, and a dead agent is replaced', async () => {
  const rig = await startRig({ nodes: 2 });
  const { master, waiting, finish } = await midLoop(rig);
  // A stopped supervisor cannot start the server again.
  process.kill(rig.supervisorPid, 'SIGSTOP');
  try {
    process.kill(rig.natsPid, 'SIGKILL');
    await until(() => !isRunning(rig.natsPid));
    const { name } = rig.nodes[0];
    process.kill(waiting(name)[0], 'SIGKILL');
    await master.until(() => new Set(waiting(name)).size === 2);
    await finish();
  } finally {
    process.kill(rig.supervisorPid, 'SIGCONT');
  }
});

test('a cluster with no nodes says so, and points to "visor join"', async () => {
  const rig = await startRig({ nodes: 1 });
  process.kill(rig.nodes[0].pid, 'SIGINT');
  await until(() => !isRunning(rig.nodes[0].pid));
  const master = rig.run(oneTask('return 1'));
  expect(await master.ended).toBe(1);
  expect(master.stderr).toMatch(/no nodes.*visor join/);
  expect(master.stderr).not.toMatch(/^\s+at /m);
  const ps = rig.visor(['ps', '--all', '--json', '--cluster', 'token']);
  await ps.ended;
  const failures = [{ message: expect.stringContaining('no nodes') }];
  expect(JSON.parse(ps.stdout)).toMatchObject([{ state: 'failed', exitCode: 1, failures }]);
});
